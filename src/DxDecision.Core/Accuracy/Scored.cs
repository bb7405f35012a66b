using System.Globalization;

namespace DxDecision.Core.Accuracy;

/// <summary>Verified patients who share a score or a probability.</summary>
/// <param name="Count">How many they are.</param>
/// <param name="Weight">How many patients each stands for, when only some were verified.</param>
public readonly record struct Scored(double Score, bool Diseased, long Count = 1, double Weight = 1)
{
    public double Total => Count * Weight;

    /// <summary>
    /// Ranks <c>&lt;5</c> just below 5, <c>&gt;5</c> just above it, and a range at its middle; null for no value.
    /// </summary>
    public static double? Rank(double? low, double? high, bool boundIncluded) =>
        (low, high) switch
        {
            (null, { } bound) => boundIncluded ? bound : Math.BitDecrement(bound),
            ({ } bound, null) => boundIncluded ? bound : Math.BitIncrement(bound),
            _ => low == high ? low : (low + high) / 2,
        };

    /// <summary>A score as people wrote it: the reverse of <see cref="Rank"/>.</summary>
    public static string Label(double score)
    {
        var text = score.ToString("G10", CultureInfo.InvariantCulture);
        var round = double.Parse(text, CultureInfo.InvariantCulture);
        if (Math.Abs(score) == double.Epsilon)
        {
            return score < 0 ? "<0" : ">0";
        }

        if (score == Math.BitDecrement(round))
        {
            return $"<{text}";
        }

        if (score == Math.BitIncrement(round))
        {
            return $">{text}";
        }

        return text;
    }
}
