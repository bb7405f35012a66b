using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>All that follows from one episode: what the clinician sees, and what lab QA counts.</summary>
public sealed record AssessedEpisode
{
    public required Assessment Assessment { get; init; }

    /// <summary>The patient meets one of the pathway's exclusions, so the episode says nothing of its figures.</summary>
    public bool IsExcluded { get; init; }

    public required Truth Truth { get; init; }

    public required EpisodeVerification Verification { get; init; }

    /// <summary>
    /// The probability worked out without the reference standard, so that it can be judged against it.
    /// </summary>
    public required double BlindProbability { get; init; }

    /// <summary>The decision worked out without the reference standard.</summary>
    public required Decision BlindDecision { get; init; }

    /// <summary>Those of the result that opened the episode.</summary>
    public required Stratum Stratum { get; init; }

    public required IReadOnlyList<AssayResult> Results { get; init; }

    /// <summary>Where the patient was at the first result; empty when that is not known.</summary>
    public string Ward { get; init; } = "";

    public Course Course { get; init; }

    public bool HasPositive => Results.Any(result => result.Result == TestResult.Positive);

    /// <summary>The calculation behind <see cref="BlindProbability"/>, for a refit.</summary>
    internal Calculation? Blind { get; init; }

    /// <summary>The resource versions that the assessment read.</summary>
    public required IReadOnlyList<FactOrigin> Used { get; init; }

    /// <summary>When the passing of time alone will next change any of this.</summary>
    public DateTimeOffset? ChangesAt { get; init; }

    /// <summary>The assessment as people read it: with its outcome, and in words.</summary>
    public Assessment Explained() =>
        (Assessment with { ReferenceStandard = Truth, Verification = Verification }).Explained();
}
