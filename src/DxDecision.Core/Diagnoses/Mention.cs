using DxDecision.Core.Facts;

namespace DxDecision.Core.Diagnoses;

/// <summary>What a Condition or a reference result means for one episode.</summary>
internal enum Bearing
{
    /// <summary>History: it ended before the episode, or began long before it and no longer stands.</summary>
    EarlierIllness,

    /// <summary>Confirmed before the episode, and still standing at its start.</summary>
    KnownDisease,

    /// <summary>It confirms the disease in this episode.</summary>
    Diagnosed,

    /// <summary>It is a refutation or a negative reference result, dated in this episode's window.</summary>
    Excluded,

    /// <summary>A confirmation whose dates do not tell an earlier illness from this one.</summary>
    Unclear,

    /// <summary>
    /// A provisional or differential diagnosis, or one without a status that the pathway does not take.
    /// </summary>
    Unconfirmed,

    /// <summary>It cannot be read safely.</summary>
    Unreadable,

    /// <summary>A reference result that was taken after the diagnosis, and so only monitors it.</summary>
    Monitoring,

    /// <summary>A confirmation that is dated after the episode's window.</summary>
    Later,

    /// <summary>It says nothing about this episode, like a refutation of another time.</summary>
    Unrelated,
}

/// <summary>One Condition or reference result, as seen from one episode.</summary>
/// <param name="Dated">In the episode's zone.</param>
internal sealed record Mention(Fact Fact, FactTime Dated, Bearing Bearing)
{
    /// <summary>For a confirmed Condition: from when and until when it makes results monitoring.</summary>
    public (DateTimeOffset From, DateTimeOffset Until)? Stands { get; init; }

    /// <summary>For a confirmation that may be of this illness: the earliest that it can have been made.</summary>
    public DateTimeOffset? MayDateFrom { get; init; }

    public bool IsReferenceResult => Fact is ObservationFact;
}
