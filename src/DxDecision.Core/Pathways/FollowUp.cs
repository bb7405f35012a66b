namespace DxDecision.Core.Pathways;

/// <summary>A test that must be done once all of some results have been seen, whatever the probability.</summary>
public sealed record FollowUp(IReadOnlyList<PriorResult> After, string Require, Citation Citation)
{
    /// <summary>The required test is one of those that trigger it, or the one that such a change is taken from.</summary>
    public bool IsRepeat { get; init; }

    /// <summary>Null when it states no time.</summary>
    public FollowUpTimes? Times { get; init; }

    /// <summary>It lapses once a deciding rule has ruled out, or says to treat.</summary>
    public bool UnlessDecided { get; init; }
}

/// <summary>Each is counted from the earliest result that triggers the follow-up.</summary>
/// <param name="NotBefore">A result taken sooner does not satisfy it. Null if any of the same visit does.</param>
/// <param name="Overdue">When subscribers are told that it has not come.</param>
public sealed record FollowUpTimes(TimeSpan? NotBefore, TimeSpan Due, TimeSpan Overdue);
