using MathNet.Numerics.Distributions;

namespace DxDecision.Core.Drift;

/// <summary>
/// Turns values into normal scores by their rank in a baseline, so that skew, outliers and <c>&lt;x</c> cannot mislead.
/// </summary>
/// <param name="Values">Rising, with the score of each beside it.</param>
internal sealed record NormalScale(double[] Values, double[] Scores)
{
    private const double LeastStep = 0.08;
    private const double Cap = 2.8;

    public static NormalScale Of(IEnumerable<double> baseline)
    {
        var sorted = baseline.Order().ToList();
        List<(double Value, double Score)> knots = [];
        var below = 0;
        foreach (var (value, count) in sorted.CountBy(value => value))
        {
            var score = Math.Clamp(Normal.InvCDF(0, 1, (below + (count / 2.0)) / sorted.Count), -Cap, Cap);
            below += count;
            if (knots.Count == 0 || score - knots[^1].Score >= LeastStep)
            {
                knots.Add((value, score));
            }
        }

        return new([.. knots.Select(knot => knot.Value)], [.. knots.Select(knot => knot.Score)]);
    }

    /// <summary>
    /// A value beyond the baseline's lies a step beyond its last score, so even a constant baseline shows a change.
    /// </summary>
    public double ScoreOf(double value)
    {
        if (value < Values[0] || value > Values[^1])
        {
            return value < Values[0] ? Math.Max(-Cap, Scores[0] - 1) : Math.Min(Cap, Scores[^1] + 1);
        }

        return Interpolate(Values, Scores, value);
    }

    public double ValueAt(double score) => Interpolate(Scores, Values, Math.Clamp(score, Scores[0], Scores[^1]));

    private static double Interpolate(double[] from, double[] to, double at)
    {
        var right = Array.BinarySearch(from, at);
        if (right >= 0)
        {
            return to[right];
        }

        right = ~right;
        var share = (at - from[right - 1]) / (from[right] - from[right - 1]);
        return to[right - 1] + (share * (to[right] - to[right - 1]));
    }
}
