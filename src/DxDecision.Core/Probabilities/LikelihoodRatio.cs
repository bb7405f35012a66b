namespace DxDecision.Core.Probabilities;

/// <summary>How much likelier a result is with the disease than without. Always finite and above zero.</summary>
public readonly record struct LikelihoodRatio
{
    /// <summary>Stands in for infinity, and its inverse for zero: no study can show that a test never errs.</summary>
    public const double Cap = 10_000;

    private const double Z95 = 1.959963984540054;

    private LikelihoodRatio(double value, double? lower, double? upper, bool capped)
    {
        Value = value;
        Lower = lower;
        Upper = upper;
        IsCapped = capped;
    }

    public double Value { get; }

    /// <summary>The lower end of the 95% interval, when one is known.</summary>
    public double? Lower { get; }

    public double? Upper { get; }

    /// <summary>The ratio was given as zero or infinity.</summary>
    public bool IsCapped { get; }

    /// <exception cref="ArgumentOutOfRangeException">The value is negative or NaN.</exception>
    public static LikelihoodRatio Of(double value) =>
        value >= 0
            ? new(Finite(value), null, null, value is 0 or double.PositiveInfinity)
            : throw new ArgumentOutOfRangeException(nameof(value), value, "A likelihood ratio cannot be negative.");

    /// <summary>
    /// From a study: how many of the diseased, and of the disease-free, had this result. The interval is the log
    /// method of Simel, Samsa and Matchar (1991); with an empty cell, a half is added to every cell.
    /// </summary>
    public static LikelihoodRatio FromCounts(long diseased, long allDiseased, long diseaseFree, long allDiseaseFree)
    {
        var half = diseased == 0 || diseaseFree == 0 ? 0.5 : 0;
        double a = diseased + half,
            n1 = allDiseased + (2 * half),
            b = diseaseFree + half,
            n0 = allDiseaseFree + (2 * half);
        var ratio = a / n1 / (b / n0);
        var spread = Math.Exp(Z95 * Math.Sqrt(Math.Max(0, (1 / a) - (1 / n1) + (1 / b) - (1 / n0))));
        return new(ratio, ratio / spread, ratio * spread, false);
    }

    /// <summary>With a 95% interval. A capped ratio moves inside the interval if the cap lies outside it.</summary>
    public LikelihoodRatio WithInterval(double lower, double upper)
    {
        var value = Math.Clamp(Value, lower, upper);
        return new(value, Math.Min(Finite(lower), value), Math.Max(Finite(upper), value), IsCapped);
    }

    private static double Finite(double value) =>
        value switch
        {
            0 => 1 / Cap,
            double.PositiveInfinity => Cap,
            _ => value,
        };
}
