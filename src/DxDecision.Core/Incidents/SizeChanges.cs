using DxDecision.Core.Drift;

namespace DxDecision.Core.Incidents;

/// <summary>
/// Splits a period where the size of its fault changes, since one bias for all would be wrong for each part. It is a
/// binary segmentation (Scott and Knott, 1974) of the values' normal scores.
/// </summary>
internal static class SizeChanges
{
    private const int FewestInPart = 10;
    private const int MostSplits = 3;

    // In standard errors. The place is the best of many, and a patient's results are not independent.
    private const double Clear = 5;

    /// <summary>Parts that together doubt just what the period does, in order of time.</summary>
    public static IEnumerable<FaultPeriod> Parts(
        FaultPeriod period,
        IReadOnlyList<Measured> results,
        int splits = MostSplits
    )
    {
        var own = results.Where(result => result.Value is not null && period.IsLikeliest(result)).ToList();
        if (splits == 0 || ChangeIn(own) is not { } change)
        {
            return [period];
        }

        var before = change.AddTicks(-1);
        FaultPeriod[] halves =
        [
            period with
            {
                Until = before,
                Ended = null,
            },
            period with
            {
                Since = change,
                Began = null,
                FromFirstResult = false,
            },
        ];
        return halves.SelectMany(half => Parts(half, own, splits - 1));
    }

    // The time of the first result after the clearest change.
    private static DateTime? ChangeIn(List<Measured> results)
    {
        if (results.Count < 2 * FewestInPart)
        {
            return null;
        }

        var scale = NormalScale.Of(results.Select(result => result.Value.GetValueOrDefault()));
        var scores = results.ConvertAll(result => scale.ScoreOf(result.Value.GetValueOrDefault()));
        var mean = scores.Average();
        DateTime? best = null;
        var (clearest, sum) = (Clear, 0.0);
        for (var count = 1; count <= scores.Count - FewestInPart; count++)
        {
            sum += scores[count - 1] - mean;
            var errors = Math.Abs(sum) / Math.Sqrt((double)count * (scores.Count - count) / scores.Count);
            if (count >= FewestInPart && errors > clearest && results[count].Time > results[count - 1].Time)
            {
                (clearest, best) = (errors, results[count].Time.UtcDateTime);
            }
        }

        return best;
    }
}
