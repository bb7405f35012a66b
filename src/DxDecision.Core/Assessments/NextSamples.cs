using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Assessments;

/// <summary>Imagines the next sample of a series, by the changes that it could make.</summary>
internal static class NextSamples
{
    // Small enough to stay within any interval that an author would write.
    private const decimal Step = 0.0001m;

    /// <summary>A change still waits for a pair of this test's results, and there is a first.</summary>
    public static bool IsWanted(Calculation now, TestEvidence samples) =>
        ChangesOf(now, samples).Any(change => change.Results.Count == 0) && samples.Samples.Count > 0;

    /// <summary>One for each possible result of the change. Null if a sample at that time would make none.</summary>
    /// <param name="dueAt">Null to take the first time at which it pairs with the latest sample.</param>
    public static List<ImaginedResult>? Of(Calculation now, TestEvidence samples, DateTimeOffset? dueAt)
    {
        var episode = now.Context.Episode;
        var exact = samples.Samples.FindAll(sample => sample.Result.Reading.Amount?.Exact is not null);
        if (exact.Count == 0)
        {
            return null;
        }

        foreach (var test in ChangesOf(now, samples).OrderBy(own => !own.Test.HasRatios))
        {
            var change = test.Test.Change!;
            var soonest = exact[^1].Fact.Taken.End.AddMinutes((double)change.Apart.Low!).AddSeconds(1);
            var time = episode.NextTime(dueAt ?? soonest);
            if (exact.Find(sample => new TimeGap(sample.Fact.Taken, time).IsWithin(change.Apart)) is not { } earlier)
            {
                continue;
            }

            var value = earlier.Result.Reading.Amount!.Value.Exact!.Value;
            return
            [
                .. from level in test.Performance.Levels
                let size = SizeIn(level, test, now.Context.Age)
                where size is not null
                let reading = Reading.Of(NumberRange.Exactly(change.Leading(value, size.Value)))
                select new ImaginedResult(
                    LabelOf(level, test),
                    level,
                    episode.Imagine(samples.Test, reading, time.Start)
                ),
            ];
        }

        return null;
    }

    private static IEnumerable<TestEvidence> ChangesOf(Calculation now, TestEvidence samples) =>
        now.Tests.Where(test => test.Test.Change?.Of == samples.Test);

    // No change at all if that lies in the level, and else a change at or beside one of its edges.
    private static decimal? SizeIn(Level level, TestEvidence test, NumberRange? age)
    {
        var change = test.Test.Change!;
        var edges = test.Performance.Edges.ToList();
        IEnumerable<decimal> sizes =
        [
            change.None,
            .. edges,
            .. edges.SelectMany(edge => new[] { edge + Step, edge - Step }),
        ];
        return sizes
            .Where(size => size >= 0 || change.Kind == ChangeKind.Difference)
            .Cast<decimal?>()
            .FirstOrDefault(size =>
                Finding.Of(Reading.Of(NumberRange.Exactly(size!.Value)), test.Performance, age).Level == level
            );
    }

    private static string LabelOf(Level level, TestEvidence test)
    {
        var change = test.Test.Change!;
        return (level.Range, level.Answer, test.Performance.Cutoff) switch
        {
            ({ } range, _, _) => $"a change of {change.Display(range)}",
            (_, Answer.Positive, { } cutoff) => $"a change of {change.Display(cutoff)}",
            _ => "any other change",
        };
    }
}
