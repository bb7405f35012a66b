using static DxDecision.Core.Pathways.ReleaseRules;

namespace DxDecision.Core.Controls;

/// <summary>The controls that one analyser measured together: each level of each lot once, within a short time.</summary>
public sealed record ControlRun(IReadOnlyList<ControlResult> Results)
{
    public DateTime Start => Results[0].Time;

    public bool IsRejected => Failed.Any();

    public bool IsGood => !IsRejected && Results.Any(result => result.IsJudged);

    public IEnumerable<ControlResult> Failed => Results.Where(result => result.Violations.Count > 0);
}

/// <summary>Judges one analyser's control results by the multirules of Westgard et al. (1981).</summary>
internal sealed class Westgard(IReadOnlyList<string> rules)
{
    public const string WrongAnswer = "wrong-answer";

    private const int LongestRule = 10;
    private static readonly TimeSpan LongestRun = TimeSpan.FromMinutes(15);

    // Each is so many results in a row, beyond so many standard deviations on one side.
    private static readonly (string Name, int Count, double Limit)[] InARow =
    [
        (One3s, 1, 3),
        (Two2s, 2, 2),
        (Four1s, 4, 1),
        (TenX, LongestRule, 0),
    ];

    private readonly Dictionary<(string Level, string? Lot), List<ControlResult>> byLevel = [];
    private readonly List<ControlResult> acrossLevels = [];

    /// <param name="results">In order of time, with their targets.</param>
    public List<ControlRun> Runs(IEnumerable<ControlResult> results)
    {
        List<List<ControlResult>> runs = [];
        foreach (var result in results)
        {
            var joinsLast =
                runs is [.., var last]
                && result.Time - last[0].Time <= LongestRun
                && !last.Exists(other => other.Level == result.Level && other.ControlLot == result.ControlLot);
            if (!joinsLast)
            {
                runs.Add([]);
            }

            runs[^1].Add(result);
        }

        return runs.ConvertAll(run => new ControlRun(run.ConvertAll(result => Judged(result, run))));
    }

    // The time of the first of them; null unless the last so many all lie beyond the limit on one side.
    private static DateTime? StartOfRow(List<ControlResult> series, int count, double limit)
    {
        var last = series.TakeLast(count).ToList();
        var isRow =
            last.Count == count
            && (last.TrueForAll(result => result.Z > limit) || last.TrueForAll(result => result.Z < -limit));
        return isRow ? last[0].Time : null;
    }

    private ControlResult Judged(ControlResult result, List<ControlResult> run)
    {
        if (result.Z is not { } z)
        {
            return result.IsJudged && result.Answer != result.Expected
                ? result with
                {
                    Violations = [WrongAnswer],
                }
                : result;
        }

        var key = (result.Level, result.ControlLot);
        var own = byLevel[key] = byLevel.GetValueOrDefault(key) ?? [];
        own.Add(result);
        acrossLevels.Add(result);

        Dictionary<string, DateTime?> broken = [];
        foreach (var (name, count, limit) in InARow)
        {
            broken[name] = StartOfRow(own, count, limit) ?? (count > 2 ? StartOfRow(acrossLevels, count, limit) : null);
        }

        var otherLevels = run.Where(other => other.Level != result.Level && Math.Abs(z) > 2)
            .Select(other => other.Z * Math.Sign(z))
            .ToList();
        broken[Two2s] ??= otherLevels.Exists(other => other > 2) ? result.Time : null;
        broken[Range4s] = otherLevels.Exists(other => other < -2) ? result.Time : null;
        List<string> violations = [.. AllRules.Intersect(rules).Where(rule => broken[rule] is not null)];
        return result with { Violations = violations, ViolatesSince = violations.Min(rule => broken[rule]) };
    }
}
