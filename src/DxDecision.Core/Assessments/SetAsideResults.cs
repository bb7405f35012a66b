using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>
/// Tries the results that a rule-out leaves out. A D-dimer falls on heparin, and a score falls with the pulse: the
/// later, milder value must not send home a patient whom the earlier one would have kept.
/// </summary>
internal static class SetAsideResults
{
    /// <summary>Null when the decision would be a rule-out whichever results counted.</summary>
    public static Warning? Hold(Calculation now)
    {
        var candidates = Candidates(now);
        foreach (var candidate in candidates)
        {
            if (Counting(now, [candidate]).Leaning != Decision.RuleOut)
            {
                return Hold($"the {candidate.Result.Test.Title} result {Display(candidate)}, which was set aside,");
            }
        }

        var worst = candidates.Count == 0 ? [] : WorstOfEachTest(now, candidates);
        var atWorst = worst.Count == 0 ? now : Counting(now, worst);
        if (atWorst.Leaning != Decision.RuleOut)
        {
            return Hold("the results that were set aside, taken together,");
        }

        var readsLaterFacts = now.Context.Read.Any(fact => fact.When.Start > now.Context.Episode.Start.End);
        return readsLaterFacts && atWorst.AtStart().Leaning != Decision.RuleOut
            ? Hold("the patient's scores and findings at the episode's start, which later ones have replaced,")
            : null;
    }

    private static Warning Hold(string what) =>
        new(WarningCodes.ResultSetAside, $"Not ruled out: {what} would give another decision.");

    private static string Display(InterpretedResult candidate) =>
        candidate.Result.Reading.Amount is { } amount
            ? $"{amount} {candidate.Result.Test.Unit}".TrimEnd()
            : $"{candidate.Finding.Result?.Name()}";

    // Results with the same ratio and on the same side of the cutoff decide alike, so one stands for all.
    private static List<InterpretedResult> Candidates(Calculation now)
    {
        List<InterpretedResult> candidates = [];
        foreach (var test in now.Tests.FindAll(MayHaveUncounted))
        {
            var readable = Uncounted(test)
                .Select(result => new InterpretedResult(
                    result,
                    Finding.Of(result.Reading, test.Performance, now.Context.Age),
                    null
                ))
                .Where(result => result.IsReadable);
            candidates.AddRange(readable.DistinctBy(result => (result.Finding.Level, result.Finding.Result)));
        }

        return candidates;
    }

    // A shortcut past Uncounted for the usual test. A long record has tens of thousands.
    private static bool MayHaveUncounted(TestEvidence test) =>
        test.Results switch
        {
            [] => false,
            [var only] => !ReferenceEquals(only, test.Counted) || only.Fact.Displaced is not null,
            _ => true,
        };

    private static IEnumerable<EpisodeResult> Uncounted(TestEvidence test)
    {
        EpisodeResult Revived(ObservationFact fact) =>
            new(test.Test, fact, test.Test.Reader.Read(fact with { Status = "final" })) { SkipsPrerequisite = true };

        foreach (var result in test.Results)
        {
            var wasFinalised =
                !result.Fact.StatusCounts
                && test.Latest is { } latest
                && Holds.IsEarlierIssue(result.Fact, latest.Fact);
            if (!ReferenceEquals(result, test.Counted) && !wasFinalised && result.Fact.Measurements.Count > 0)
            {
                yield return Revived(result.Fact);
            }

            if (result.Fact.Displaced is { } displaced && test.Test.Reader.Takes(displaced))
            {
                yield return Revived(displaced);
            }
        }
    }

    // Of a group only one test can count, so the group is taken as one.
    private static List<InterpretedResult> WorstOfEachTest(Calculation now, List<InterpretedResult> candidates)
    {
        static double Ratio(InterpretedResult? result) => result?.Finding.Level?.Ratio.Value ?? 1;

        List<InterpretedResult> worst = [];
        foreach (var rivals in candidates.GroupBy(candidate => Slot(candidate.Result)))
        {
            var counted = now
                .Tests.Select(test => test.Counted)
                .OfType<InterpretedResult>()
                .FirstOrDefault(result => Slot(result.Result) == rivals.Key);
            var highest = rivals.OrderBy(Ratio).Last();
            if (Ratio(highest) > Ratio(counted))
            {
                worst.Add(highest);
            }
        }

        return worst;
    }

    private static Calculation Counting(Calculation now, List<InterpretedResult> chosen)
    {
        var taken = chosen.Select(candidate => Slot(candidate.Result)).ToHashSet();
        return now.WithResults([
            .. now.Results.Where(result => !taken.Contains(Slot(result))),
            .. chosen.Select(candidate => candidate.Result),
        ]);
    }

    private static (string? Group, string? Test) Slot(EpisodeResult result) =>
        result.Test.Group is { } group ? (group, null) : (null, result.Test.Id);
}
