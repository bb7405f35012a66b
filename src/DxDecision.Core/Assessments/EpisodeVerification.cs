using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>What verified an episode, or why nothing did.</summary>
public enum VerificationBasis
{
    ReferenceResult,
    Diagnosis,

    /// <summary>The disease was not mentioned during follow-up, so the patient is presumed free of it.</summary>
    FollowUp,

    /// <summary>Nothing has come that speaks of this episode.</summary>
    NothingYet,
    KnownDisease,
    EarlierIllness,
    UnclearDates,
    NotConfirmed,
    NoVerificationStatus,
    Unreadable,
    AfterDiagnosis,
    OutsideWindow,

    /// <summary>
    /// A rule decided to treat, so an uneventful follow-up does not show that the patient was healthy.
    /// </summary>
    Treated,

    /// <summary>The patient died before follow-up ended, perhaps of the disease.</summary>
    Died,

    /// <summary>A reviewer has read the chart. If the episode is still unverified, they could not tell.</summary>
    Review,
}

/// <summary>What verified an episode, or why nothing did. Its JSON form is public and stored.</summary>
public sealed record EpisodeVerification(VerificationBasis Basis)
{
    /// <summary>The resource behind it, as <c>Type/id</c>.</summary>
    public string? Fact { get; init; }

    /// <summary>That resource's date. For follow-up, the day on which it ends.</summary>
    public DateOnly? Date { get; init; }

    /// <summary>The other diagnoses and reference results of the episode that say the same.</summary>
    public IReadOnlyList<string>? Agreeing { get; init; }

    /// <summary>Those that say the opposite, and are outranked.</summary>
    public IReadOnlyList<string>? Disagreeing { get; init; }

    /// <summary>Attached on reading: the same in a sentence.</summary>
    public string? Detail { get; init; }

    /// <summary>A Condition says what the verification says, so the clinician has written it down.</summary>
    public bool IsOnProblemList() =>
        (Agreeing ?? []).Append(Fact).Any(fact => fact?.StartsWith("Condition/", StringComparison.Ordinal) == true);

    public string Describe(Truth truth)
    {
        var day = Date is { } date ? Wording.Day(date) : "undated";
        var cited = $"{Fact}, {day}";
        var finding = truth == Truth.Diseased ? "confirmed" : "excluded";
        var sentence = Basis switch
        {
            VerificationBasis.ReferenceResult => $"The disease was {finding} by the reference standard ({cited}).",
            VerificationBasis.Diagnosis => $"The disease was {finding} by a diagnosis ({cited}).",
            VerificationBasis.FollowUp =>
                $"The patient is presumed free of the disease: follow-up ended on {day} with no mention of it.",
            VerificationBasis.KnownDisease =>
                $"Not verified, and not tallied: the disease was already known ({cited}).",
            VerificationBasis.EarlierIllness =>
                $"Not verified: the diagnosis on the chart ({cited}) is an earlier illness.",
            VerificationBasis.UnclearDates =>
                $"Not verified: the dates of a confirmation ({cited}) do not tell whether it is this "
                    + "illness or an earlier one.",
            VerificationBasis.NotConfirmed => $"Not verified: the chart mentions the disease ({cited}), "
                + "but no diagnosis or reference result confirms or refutes it.",
            VerificationBasis.NoVerificationStatus =>
                $"Not verified: the diagnosis ({cited}) has no verification status, "
                    + "and the pathway does not set `withoutStatus`.",
            VerificationBasis.Unreadable =>
                $"Not verified: a diagnosis or reference result ({cited}) cannot be read safely.",
            VerificationBasis.AfterDiagnosis =>
                $"Not verified: the reference result ({cited}) was taken after a diagnosis, so it only monitors.",
            VerificationBasis.OutsideWindow =>
                $"Not verified: the nearest diagnosis or reference result ({cited}) belongs "
                    + "to another time or episode.",
            VerificationBasis.Treated =>
                "Not verified: a rule decided to treat, so follow-up cannot stand in for a diagnosis.",
            VerificationBasis.Review when truth == Truth.Unverified =>
                $"Not verified: a reviewer could not tell ({day}).",
            VerificationBasis.Review => $"The disease was {finding} by a review of the chart ({day}).",
            VerificationBasis.Died => "Not verified: the patient died, so follow-up cannot stand in for a diagnosis.",
            _ when Date is null => "Not verified: no diagnosis or reference result has come for this episode.",
            _ => "Not verified: no diagnosis or reference result has come. "
                + $"If none does, the patient counts as disease-free from {day}.",
        };
        return Disagreeing is null
            ? sentence
            : $"{sentence} This outranks {string.Join(" and ", Disagreeing)}, which said the opposite.";
    }
}
