using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>Finds the mandatory follow-up tests that have not been done.</summary>
internal static class FollowUps
{
    /// <summary>Tubes of one visit are stamped minutes or hours apart, in no fixed order.</summary>
    public static readonly TimeSpan SameVisit = TimeSpan.FromHours(24);

    public static List<FollowUp> Due(Pathway pathway, List<TestEvidence> tests) =>
        pathway.FollowUps.Count == 0 ? [] : [.. pathway.FollowUps.Where(followUp => IsDue(followUp, tests))];

    private static bool IsDue(FollowUp followUp, List<TestEvidence> tests)
    {
        List<InterpretedResult> ResultsOf(string id) => tests.First(test => test.Test.Id == id).Results;

        // Any result can trigger one, also one that a repeat or its group has set aside. Monitoring cannot.
        DateTimeOffset? Triggered(PriorResult prior) =>
            ResultsOf(prior.Test)
                .FindLast(result =>
                    !result.IsMonitoring && result.Finding.Result is { } side && prior.Results.Contains(side)
                )
                ?.Fact.When.Start;

        var triggers = followUp.After.Select(Triggered).ToList();
        if (triggers.Contains(null))
        {
            return false;
        }

        // A follow-up that was done stays done, even once its result no longer counts as evidence.
        var earliestUseful = triggers.Min() - SameVisit;
        return !ResultsOf(followUp.Require)
            .Exists(result => result.IsReadable && result.Fact.When.End >= earliestUseful);
    }
}
