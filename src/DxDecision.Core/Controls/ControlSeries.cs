using DxDecision.Core.Drift;

namespace DxDecision.Core.Controls;

/// <summary>A time in which an analyser was out of control: from a rejected run until every failed level has passed.</summary>
/// <param name="LastGood">The start of the last good run before it; null if there was none.</param>
/// <param name="NextGood">The run that ended it; null while it goes on.</param>
public sealed record ControlFailure(
    Scope Analyser,
    DateTime? LastGood,
    IReadOnlyList<ControlRun> Rejected,
    ControlRun? NextGood
)
{
    private static readonly TimeSpan Prompt = TimeSpan.FromHours(2);

    /// <summary>
    /// Its first repeat passed promptly, so it was chance or the material. A repeat that needed another calibration or
    /// reagent lot shows a fault that was mended instead.
    /// </summary>
    public bool IsPassing =>
        Rejected is [var only]
        && NextGood?.Start - only.Start <= Prompt
        && !only.Failed.Any(failed =>
            NextGood!.Results.Any(repeat =>
                Differ(failed.Calibration, repeat.Calibration) || Differ(failed.Lot, repeat.Lot)
            )
        );

    /// <summary>Such as "1-3s on level 2 (3.4 SD high)".</summary>
    public string Words => string.Join(", and ", Rejected[0].Failed.Select(WordsOf));

    private static bool Differ(string? one, string? other) => one is not null && other is not null && one != other;

    private static string WordsOf(ControlResult failed) =>
        failed.Z is { } z
            ? FormattableString.Invariant(
                $"{string.Join(" and ", failed.Violations)} on {failed.Level} ({Math.Abs(z):0.0} SD {(z > 0 ? "high" : "low")})"
            )
            : $"{failed.Level} read {failed.Answer?.Name()}";
}

/// <summary>An assay's control results as they are judged. It is a function of the results, the targets and the rules.</summary>
public sealed class ControlSeries
{
    public ControlSeries(
        IEnumerable<ControlResult> results,
        IReadOnlyList<ControlTarget> targets,
        IReadOnlyList<string> rules
    )
    {
        var inOrder = results
            .OrderBy(result => result.Time)
            .ThenBy(result => result.LiveAt)
            .ThenBy(result => result.Level, StringComparer.Ordinal)
            .ThenBy(result => result.Sequence, StringComparer.Ordinal)
            .ToList();

        // A level that is typed in another case must not begin to learn a target of its own.
        var spellings = inOrder.Select(result => result.Level).ToHashSet(StringComparer.OrdinalIgnoreCase);
        string Spelt(string level) => spellings.TryGetValue(level, out var first) ? first : level;

        var byAnalyser = inOrder
            .Select(result => result with { Level = Spelt(result.Level) })
            .GroupBy(result => result.Analyser)
            .Select(own => new Westgard(rules).Runs(own.Select(new Targets(targets).Give)))
            .ToList();
        Failures = [.. byAnalyser.SelectMany(FailuresIn).OrderBy(failure => failure.Rejected[0].Start)];

        var passing = Failures
            .Where(failure => failure.IsPassing)
            .SelectMany(failure => failure.Rejected[0].Failed)
            .ToHashSet();
        Results =
        [
            .. byAnalyser
                .SelectMany(runs => runs)
                .SelectMany(run => run.Results)
                .OrderBy(result => result.Time)
                .Select(result =>
                    passing.Contains(result)
                        ? result with
                        {
                            Note = "Its prompt repeat passed, so nobody is recalled.",
                        }
                        : result
                ),
        ];
    }

    /// <summary>In order of time.</summary>
    public IReadOnlyList<ControlResult> Results { get; }

    public IReadOnlyList<ControlFailure> Failures { get; }

    private static IEnumerable<ControlFailure> FailuresIn(List<ControlRun> runs)
    {
        HashSet<string> failedLevels = [];
        List<ControlRun> rejected = [];
        var afterLast = 0;
        foreach (var (place, run) in runs.Index())
        {
            if (run.IsRejected)
            {
                rejected.Add(run);
                failedLevels.UnionWith(run.Failed.Select(result => result.Level));
                continue;
            }

            failedLevels.ExceptWith(run.Results.Where(result => result.IsJudged).Select(result => result.Level));
            if (rejected.Count > 0 && failedLevels.Count == 0)
            {
                yield return Failure(run);
                (rejected, afterLast) = ([], place);
            }
        }

        if (rejected.Count > 0)
        {
            yield return Failure(null);
        }

        // A run that passed, but that a later violation rests on, is no good one.
        ControlFailure Failure(ControlRun? nextGood)
        {
            var since = rejected[0].Failed.Min(result => result.ViolatesSince ?? result.Time);
            var before = runs.Skip(afterLast).TakeWhile(run => run != rejected[0]).Where(run => run.IsGood).ToList();
            before.RemoveAll(run => run.Results[^1].Time >= since);

            // Another level's pass says nothing of the one that failed.
            DateTime? LastPass(ControlResult failed) =>
                (
                    before.FindLast(run => run.Results.Any(result => result.Level == failed.Level))
                    ?? (afterLast > 0 ? runs[afterLast] : before.LastOrDefault())
                )?.Start;

            return new(rejected[0].Results[0].Analyser, rejected[0].Failed.Min(LastPass), rejected, nextGood);
        }
    }
}
