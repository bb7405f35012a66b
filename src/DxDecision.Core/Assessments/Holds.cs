using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>What keeps a decision at <c>test</c> although the probability says otherwise.</summary>
internal static class Holds
{
    // Tubes of one visit are stamped minutes or hours apart, in no fixed order.
    private static readonly TimeSpan SameVisit = TimeSpan.FromHours(24);

    public static IEnumerable<Warning> OnRuleOut(List<TestStanding> tests)
    {
        if (tests.TrueForAll(test => test.Counted is null))
        {
            yield return new(WarningCodes.NoUsableResult, "Not ruled out: no result counts.");
            yield break;
        }

        foreach (var test in tests.Where(test => test.Results.Count > 0))
        {
            if (
                test.Results.FindLast(result => !result.IsUsable && !IsOlder(result.Fact, test.Latest?.Fact)) is
                { } newest
            )
            {
                yield return new(
                    WarningCodes.NewestUnusable,
                    $"Not ruled out: the newest {test.Test.Title} result is unusable ({newest.Finding.Problem?.Reason})."
                );
            }

            var instead = test.Outranked?.Counted ?? test.Counted;
            var setAside = test
                .Results.Where(result => result.IsUsable || test.Latest is not null)
                .Select(result => result.Finding)
                .Concat(test.Results.Select(result => result.Displaced));
            if (
                instead?.Finding.Result != TestResult.Positive
                && setAside.Any(finding => finding?.Result == TestResult.Positive)
            )
            {
                yield return new(
                    WarningCodes.PositiveSetAside,
                    $"Not ruled out: a positive {test.Test.Title} result was set aside."
                );
            }
        }
    }

    /// <summary>Any usable or equivocal result can trigger a follow-up, also one that a repeat or its group has set aside.</summary>
    public static List<FollowUp> DueFollowUps(Pathway pathway, List<TestStanding> tests)
    {
        TestStanding Standing(string id) => tests.First(test => test.Test.Id == id);
        Weighed? Trigger(PriorResult prior) =>
            Standing(prior.Test)
                .Results.FindLast(result => result.Finding.Result is { } side && prior.Results.Contains(side));

        return pathway.FollowUps.Count == 0
            ? []
            :
            [
                .. from followUp in pathway.FollowUps
                let triggers = followUp.After.Select(prior => Trigger(prior)?.Fact.When.Start).ToList()
                where
                    !triggers.Contains(null)
                    && !(Standing(followUp.Require).Latest?.Fact.When.End >= triggers.Min() - SameVisit)
                select followUp,
            ];
    }

    // Known to be older. Between results of one day or one instant, only the time of issue can tell.
    private static bool IsOlder(ObservationFact result, ObservationFact? than) =>
        than is not null
        && (result.When.End < than.When.Start || (result.When.Start <= than.When.End && result.Issued < than.Issued));
}
