using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <param name="Since">The time of the earliest result that triggered it.</param>
internal sealed record DueFollowUp(FollowUp FollowUp, FactTime Since)
{
    /// <summary>Null when the follow-up states no time.</summary>
    public DateTimeOffset? DueAt => Since.Start + FollowUp.Times?.Due;

    public DateTimeOffset? OverdueAt => Since.End + FollowUp.Times?.Overdue;
}

/// <summary>Finds the mandatory follow-up tests that have not been done.</summary>
internal static class FollowUps
{
    /// <summary>Tubes of one visit are stamped minutes or hours apart, in no fixed order.</summary>
    public static readonly TimeSpan SameVisit = TimeSpan.FromHours(24);

    /// <summary>Those with no time first, then the soonest.</summary>
    public static List<DueFollowUp> Due(IEnumerable<FollowUp> followUps, List<TestEvidence> tests) =>
        [.. followUps.Select(followUp => IfDue(followUp, tests)).OfType<DueFollowUp>().OrderBy(due => due.DueAt)];

    private static DueFollowUp? IfDue(FollowUp followUp, List<TestEvidence> tests)
    {
        TestEvidence Test(string id) => tests.First(test => test.Test.Id == id);

        var triggers = followUp.After.Select(prior => Trigger(Test(prior.Test), prior, followUp.IsRepeat)).ToList();
        if (triggers.Contains(null))
        {
            return null;
        }

        var since = triggers.SelectMany(trigger => trigger!.Result.Samples).MinBy(sample => sample.Taken.Start)!;
        List<ObservationFact> repeated =
        [
            .. from trigger in triggers
            where (trigger.Result.Test.Change?.Of ?? trigger.Result.Test).Id == followUp.Require
            from sample in trigger.Result.Samples
            select sample,
        ];

        // A follow-up that was done stays done, even once its result no longer counts as evidence.
        var isDone = Test(followUp.Require)
            .Results.Exists(result =>
                result.IsReadable
                && IsInTime(result, followUp, since)
                && repeated.TrueForAll(sample => Repeats(result.Fact, sample, followUp))
            );
        return isDone ? null : new(followUp, since.Taken);
    }

    // Any result can trigger one, also one that a repeat or its group has set aside. Monitoring cannot.
    private static InterpretedResult? Trigger(TestEvidence test, PriorResult prior, bool isRepeat)
    {
        if (prior.Which is WhichResult.First or WhichResult.Latest)
        {
            return test.Showing(prior);
        }

        // A repeat that agrees with its trigger must not call for yet another. One that cannot be read does.
        var fitting = test.Results.FindAll(result => !result.IsMonitoring && result.Fits(prior));
        return isRepeat
            ? fitting.FindLast(result => !result.IsReadable) ?? fitting.FirstOrDefault()
            : fitting.LastOrDefault();
    }

    // A timed sample is wanted for its value, so one that the lab doubts has to be taken again.
    private static bool IsInTime(InterpretedResult result, FollowUp followUp, ObservationFact since) =>
        followUp.Times?.NotBefore is { } least
            ? result.Result.Doubt is null && TimeGap.Between(since, result.Fact).IsAtLeast(least)
            : result.Fact.When.End >= since.When.Start - SameVisit;

    // With no stated time, a second run of the same tube will do. Another source's copy of the result never does.
    private static bool Repeats(ObservationFact result, ObservationFact trigger, FollowUp followUp)
    {
        var isCopy = result.Origin.Source != trigger.Origin.Source && Holds.IsSameMoment(result, trigger);
        var needsNewSpecimen = followUp.Times is not null && Pairing.AreOneSpecimen(result, trigger);
        return !ReferenceEquals(result, trigger) && !Holds.IsOlder(result, trigger) && !isCopy && !needsNewSpecimen;
    }
}
