using MathNet.Numerics.Distributions;

namespace DxDecision.Core.Accuracy;

public enum IntervalMethod
{
    /// <summary>Clopper and Pearson (1934).</summary>
    Exact,

    /// <summary>Wilson (1927).</summary>
    Wilson,
}

/// <summary>How intervals are made.</summary>
public sealed class Confidence
{
    /// <exception cref="ArgumentOutOfRangeException">The level is outside 0.5 to 0.9999.</exception>
    public Confidence(double level = 0.95, IntervalMethod method = IntervalMethod.Exact)
    {
        Level = IsLevel(level) ? level : throw new ArgumentOutOfRangeException(nameof(level));
        Method = method;
        Z = Normal.InvCDF(0, 1, 1 - Tail);
    }

    public static Confidence Default { get; } = new();

    public double Level { get; }

    public IntervalMethod Method { get; }

    /// <summary>The normal quantile for this level.</summary>
    public double Z { get; }

    private double Tail => (1 - Level) / 2;

    public static bool IsLevel(double level) => level is >= 0.5 and <= 0.9999;

    /// <param name="whenEmpty">The reason to give when there is nothing to count.</param>
    public Estimate Proportion(double count, double total, string whenEmpty)
    {
        if (total <= 0)
        {
            return Estimate.None(whenEmpty);
        }

        var share = count / total;
        if (Method == IntervalMethod.Exact && total <= 1e9)
        {
            return new(
                share,
                count == 0 ? 0 : Beta.InvCDF(count, total - count + 1, Tail),
                count == total ? 1 : Beta.InvCDF(count + 1, total - count, 1 - Tail)
            );
        }

        // Past a billion the beta quantile loses its precision, and the two methods agree to within a few counts.
        var centre = count + (Z * Z / 2);
        var margin = Z * Math.Sqrt((count * (1 - share)) + (Z * Z / 4));
        return new(
            share,
            count == 0 ? 0 : (centre - margin) / (total + (Z * Z)),
            count == total ? 1 : (centre + margin) / (total + (Z * Z))
        );
    }

    /// <summary>
    /// The ratio of two shares, by the log method of Simel, Samsa and Matchar (1991). With an empty cell the estimate
    /// is zero or infinite, and the other bound comes from adding a half to every cell.
    /// </summary>
    public Estimate Ratio(double a, double ofDiseased, double b, double ofDiseaseFree)
    {
        if (ofDiseased == 0 || ofDiseaseFree == 0 || a + b == 0)
        {
            return Estimate.None(
                (ofDiseased, ofDiseaseFree) switch
                {
                    (0, _) => Measures.NoDiseased,
                    (_, 0) => Measures.NoDiseaseFree,
                    _ => "No verified patient had this result.",
                }
            );
        }

        var half = a == 0 || b == 0 ? 0.5 : 0;
        var x = a + half;
        var m = ofDiseased + (2 * half);
        var y = b + half;
        var n = ofDiseaseFree + (2 * half);
        return AroundLog(x / m / (y / n), (1 / x) - (1 / m) + (1 / y) - (1 / n), isZero: a == 0, isInfinite: b == 0);
    }

    /// <summary>A ratio from the variance of its logarithm.</summary>
    public Estimate AroundLog(double ratio, double variance, bool isZero, bool isInfinite)
    {
        var spread = Math.Exp(Z * Math.Sqrt(Math.Max(0, variance)));
        if (isInfinite)
        {
            return new(
                null,
                ratio / spread,
                null,
                "Infinite, since a cell is empty; the lower bound adds a half to each cell."
            );
        }

        if (isZero)
        {
            return new(0, 0, ratio * spread);
        }

        return new(ratio, ratio / spread, ratio * spread);
    }
}
