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
    public static double Tidy(double value) =>
        Math.Abs(value) < 1e5 && Math.Round(value, 6) == value
            ? value
            : double.Parse(value.ToString("G12", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
}
