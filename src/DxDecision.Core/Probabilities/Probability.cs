using System.Globalization;

namespace DxDecision.Core.Probabilities;

/// <summary>A probability from 0 to 1, never a percentage.</summary>
public readonly record struct Probability
{
    private Probability(double value) => Value = value;

    public double Value { get; }

    /// <summary>Infinite for 0 and 1.</summary>
    public Odds Odds => Odds.FromLog(Math.Log(Value) - Math.Log(1 - Value));

    /// <exception cref="ArgumentOutOfRangeException">The value is NaN or outside 0 to 1.</exception>
    public static Probability Of(double value) =>
        value is >= 0 and <= 1
            ? new(value)
            : throw new ArgumentOutOfRangeException(nameof(value), value, "A probability runs from 0 to 1.");

    /// <summary>
    /// Drops the noise beyond twelve significant digits, so that 0.30000000000000004 is reported as 0.3.
    /// </summary>
    public static double Tidy(double value)
    {
        if (Math.Abs(value) < 1e5 && Math.Round(value, 6) == value)
        {
            return value;
        }

        return RoundedByArithmetic(value)
            ?? double.Parse(value.ToString("G12", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
    }

    // Far quicker than going through text, and exactly the same: dividing one whole number by another rounds as
    // parsing does. Null where the product's own rounding error could decide the last digit.
    private static double? RoundedByArithmetic(double value)
    {
        if (value is not (> 1e-9 and < 1))
        {
            return null;
        }

        var scale = 1e12;
        while (value * scale < 1e11)
        {
            scale *= 10;
        }

        var scaled = value * scale;
        var digits = Math.Round(scaled);
        return Math.Abs(scaled - digits) < 0.499 ? digits / scale : null;
    }
}
