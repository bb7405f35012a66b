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
                return Hold(
                    $"the {candidate.Result.Test.Title} result {candidate.Result.Display}, which was set aside,"
                );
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

    private static List<InterpretedResult> Candidates(Calculation now)
    {
        List<InterpretedResult> candidates = [];
        foreach (var test in now.Tests.FindAll(MayHaveUncounted))
        {
            var readable = Uncounted(test, now)
                .Select(result => new InterpretedResult(
                    result,
                    Finding.Of(result.Reading, test.Performance, now.Context.Age),
                    null
                ))
                .Where(result => result.IsReadable);
            candidates.AddRange(readable.DistinctBy(result => Likeness(result, test, now.Context.Pathway)));
        }

        return candidates;
    }

    // Results with the same ratio, on the same side of the cutoff and of each rule's range, decide alike, so one stands
    // for all. A sample that is not yet in its series would make pairs of its own.
    private static (Level?, TestResult?, string Ranges, ObservationFact? NewSample) Likeness(
        InterpretedResult candidate,
        TestEvidence test,
        Pathway pathway
    )
    {
        var ranges = string.Concat(pathway.RangesAskedOf(test.Test).Select(candidate.IsIn));
        var isNewSample =
            pathway.ChangesOf(test.Test).Any()
            && !test.Results.Exists(own =>
                ReferenceEquals(own.Fact, candidate.Fact) && own is { IsUsable: true, Result.Doubt: null }
            );
        return (candidate.Finding.Level, candidate.Finding.Result, ranges, isNewSample ? candidate.Fact : null);
    }

    // A shortcut past Uncounted for the usual test. A long record has tens of thousands.
    private static bool MayHaveUncounted(TestEvidence test) =>
        test.Results switch
        {
            [] or [{ Result.Pair: not null }, ..] => false,
            [var only] => !ReferenceEquals(only, test.Counted) || only.Fact.Displaced is not null,
            _ => true,
        };

    private static IEnumerable<EpisodeResult> Uncounted(TestEvidence test, Calculation now)
    {
        EpisodeResult Revived(ObservationFact fact) =>
            new(test.Test, fact, test.Test.Reader.Read(fact with { Status = "final" })) { IsTried = true };

        foreach (var result in test.Results)
        {
            var wasFinalised =
                !result.Fact.StatusCounts
                && test.Latest is { } latest
                && Holds.IsEarlierIssue(result.Fact, latest.Fact);
            var isUsed = ReferenceEquals(result, test.Counted) || now.Reads(result);
            if (!isUsed && !wasFinalised && result.Fact.Measurements.Count > 0)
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
        // The other results of its own test stay, since a change or a rule may read them.
        bool GivesWay(EpisodeResult result) =>
            chosen.Exists(candidate =>
                result.Test == candidate.Result.Test
                    ? ReferenceEquals(result.Fact, candidate.Fact)
                    : Slot(result) == Slot(candidate.Result)
            );

        var results = now
            .Results.Where(result => !GivesWay(result))
            .Concat(chosen.Select(candidate => candidate.Result));
        return now.WithResults([.. results.OrderBy(result => result.Fact.When.Start)]);
    }

    private static (string? Group, string? Test) Slot(EpisodeResult result) =>
        result.Test.Group is { } group ? (group, null) : (null, result.Test.Id);
}
