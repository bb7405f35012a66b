namespace DxDecision.Core.Lots;

/// <summary>The scale on which a bias is taken to be the same for all values.</summary>
public enum BiasScale
{
    /// <summary>The bias is a share of the value.</summary>
    Log,

    /// <summary>The bias is an amount in the unit.</summary>
    Additive,
}

internal static class BiasScales
{
    /// <summary>Log for positive values. A few zeros do not change that, since winsorising lifts them.</summary>
    public static BiasScale For(IEnumerable<ResultGroup> groups)
    {
        var arePositive = groups
            .Where(group => group.Numbers.Count > 0)
            .All(group => group.Quantile(0) >= 0 && group.Quantile(ShiftFit.Tail) > 0);
        return arePositive ? BiasScale.Log : BiasScale.Additive;
    }

    /// <summary>On the log scale, a value of zero or less is minus infinity.</summary>
    public static double Apply(this BiasScale scale, double value) =>
        scale == BiasScale.Log ? Math.Log(Math.Max(0, value)) : value;

    public static double Undo(this BiasScale scale, double scaled) =>
        scale == BiasScale.Log ? Math.Exp(scaled) : scaled;

    /// <summary>What a shift on this scale adds to a value of the given level, in the unit.</summary>
    public static double InUnit(this BiasScale scale, double shift, double level) =>
        scale == BiasScale.Log ? level * (Math.Exp(shift) - 1) : shift;
}
