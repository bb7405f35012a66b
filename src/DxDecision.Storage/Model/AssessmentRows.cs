using System.ComponentModel.DataAnnotations.Schema;
using DxDecision.Core;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Model;

/// <summary>Where an episode stands now. The assessment itself is in its latest <see cref="RevisionRow"/>.</summary>
[Index(nameof(Patient))]
[Index(nameof(Pathway), nameof(Start))]
public sealed record EpisodeRow : IStratified
{
    public required string Id { get; init; }

    public required string Patient { get; init; }

    public required string Pathway { get; init; }

    public required string PathwayVersion { get; init; }

    public required DateTimeOffset Start { get; init; }

    public required DateTimeOffset End { get; init; }

    public required int Revision { get; init; }

    /// <summary>Of the assessment, apart from its revision number.</summary>
    public required string Hash { get; init; }

    /// <summary>The row stays so that the revisions continue should the episode come back.</summary>
    public bool IsWithdrawn { get; init; }

    public required Decision Decision { get; init; }

    public required Truth Truth { get; init; }

    /// <summary>
    /// An <see cref="EpisodeVerification"/>, as JSON. Null on a row that waits to be assessed again after an upgrade.
    /// </summary>
    public string? Verification { get; init; }

    /// <summary>The disease was known, or the patient is excluded, so it stays out of every measure of quality.</summary>
    [Column("is_known_disease")]
    public bool IsLeftOut { get; init; }

    public required double BlindProbability { get; init; }

    /// <summary>The decision without the reference standard. Null as for <see cref="Verification"/>.</summary>
    public Decision? BlindDecision { get; init; }

    public required int Day { get; init; }

    public required string Lot { get; init; }

    public required string Device { get; init; }

    public required string Site { get; init; }

    public required string Sex { get; init; }

    public required int PretestBand { get; init; }

    public string Ward { get; init; } = "";

    public Course Course { get; init; }

    /// <summary>It has a positive result. Reviews draw more of those that have none.</summary>
    public bool HasPositive { get; init; }

    /// <summary>When it was first stored, so that a review speaks only of what it could draw. Null for long ago.</summary>
    public DateTimeOffset? KnownSince { get; init; }

    /// <summary>When its outcome was first stored. Null while it has none, and for long ago.</summary>
    public DateTimeOffset? VerifiedSince { get; init; }

    /// <summary>Of a withdrawn one, the episode that took over after a merge or an earlier result.</summary>
    public string? ReplacedBy { get; init; }

    /// <summary>The date that it was computed for.</summary>
    public required DateTimeOffset AssessedAt { get; init; }

    /// <summary>With the past of the row that it follows.</summary>
    public EpisodeRow After(EpisodeRow earlier)
    {
        var staysVerified = Truth != Truth.Unverified && earlier.Truth != Truth.Unverified;
        return this with
        {
            KnownSince = earlier.KnownSince,
            VerifiedSince = staysVerified ? earlier.VerifiedSince : VerifiedSince,
        };
    }

    public static EpisodeRow Of(AssessedEpisode episode, string hash, int revision, DateTimeOffset now) =>
        new()
        {
            KnownSince = now,
            VerifiedSince = episode.Truth == Truth.Unverified ? null : now,
            Id = episode.Assessment.Id,
            Patient = episode.Assessment.Patient,
            Pathway = episode.Assessment.Pathway,
            PathwayVersion = episode.Assessment.PathwayVersion,
            Start = StoredTime.Of(episode.Assessment.EpisodeStart),
            End = StoredTime.Of(episode.Assessment.EpisodeEnd),
            Revision = revision,
            Hash = hash,
            Decision = episode.Assessment.Decision,
            Truth = episode.Truth,
            Verification = DxJson.Write(episode.Verification),
            IsLeftOut = episode.IsExcluded || episode.Verification.Basis == VerificationBasis.KnownDisease,
            BlindProbability = episode.BlindProbability,
            BlindDecision = episode.BlindDecision,
            Day = episode.Stratum.Day.DayNumber,
            Lot = episode.Stratum.Lot,
            Device = episode.Stratum.Device,
            Site = episode.Stratum.Site,
            Sex = episode.Stratum.Sex,
            PretestBand = episode.Stratum.PretestBand,
            Ward = episode.Ward,
            Course = episode.Course,
            HasPositive = episode.HasPositive,
            AssessedAt = now,
        };
}

/// <param name="Content">The assessment. See <see cref="Packing.AssessmentPacker"/>.</param>
/// <param name="Facts">The versions that it read, each <c>key/arrival</c>, separated by spaces.</param>
[PrimaryKey(nameof(EpisodeId), nameof(Revision))]
public sealed record RevisionRow(
    string EpisodeId,
    int Revision,
    string PathwayVersion,
    DateTimeOffset At,
    byte[] Content,
    string Facts
)
{
    public static string FactsOf(IEnumerable<FactOrigin> used) =>
        string.Join(' ', used.Select(origin => NameOf(origin.Key, origin.Arrival)));

    public static string NameOf(string key, int arrival) => $"{key}/{arrival}";

    /// <summary>Each as <see cref="NameOf"/> gives it.</summary>
    public IReadOnlyList<string> Versions() => Facts.Split(' ', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>Of the resources that it read.</summary>
    public IEnumerable<string> Keys() => Versions().Select(version => version.Split('/')[0]);
}

/// <summary>An <see cref="AssayResult"/>.</summary>
[PrimaryKey(nameof(EpisodeId), nameof(Test), nameof(IsTallied), nameof(ResultId))]
[Index(nameof(Pathway), nameof(Test), nameof(Time))]
public sealed record ResultRow : IStratified
{
    public required string EpisodeId { get; init; }

    public required string Pathway { get; init; }

    public required string Test { get; init; }

    /// <summary>Its <see cref="MeasurementRow.Id"/>. It is 0 on a row that waits to be assessed again after an upgrade.</summary>
    public long ResultId { get; init; }

    public required bool IsTallied { get; init; }

    public required bool IsEvidence { get; init; }

    public required DateTimeOffset Time { get; init; }

    public required int Day { get; init; }

    public required string Lot { get; init; }

    public required string Device { get; init; }

    public required string Site { get; init; }

    public required string Sex { get; init; }

    public required string AgeBand { get; init; }

    public required int PretestBand { get; init; }

    public required string Severity { get; init; }

    public required TestResult Result { get; init; }

    public required Truth Truth { get; init; }

    /// <summary>Equal to <see cref="High"/> for a plain value; null for <c>&lt;x</c> and for an answer.</summary>
    public double? Low { get; init; }

    public double? High { get; init; }

    /// <summary>The value may lie on its bound, as in <c>&lt;=x</c>.</summary>
    public bool BoundIncluded { get; init; }

    public int Variant { get; init; }

    public double? ClaimedSensitivity { get; init; }

    public double? ClaimedSpecificity { get; init; }

    public static IEnumerable<ResultRow> Of(AssessedEpisode episode) =>
        episode.Results.Select(result => new ResultRow
        {
            EpisodeId = episode.Assessment.Id,
            Pathway = episode.Assessment.Pathway,
            Test = result.Test,
            ResultId = result.Id,
            IsTallied = result.IsTallied,
            IsEvidence = result.IsEvidence,
            Time = StoredTime.Of(result.Time),
            Day = result.Stratum.Day.DayNumber,
            Lot = result.Stratum.Lot,
            Device = result.Stratum.Device,
            Site = result.Stratum.Site,
            Sex = result.Stratum.Sex,
            AgeBand = result.Stratum.AgeBand,
            PretestBand = result.Stratum.PretestBand,
            Severity = result.Severity,
            Result = result.Result,
            Truth = result.Truth,
            Low = (double?)result.Amount?.Low,
            High = (double?)result.Amount?.High,
            BoundIncluded = result.Amount is NumberRange { LowIncluded: true } or { HighIncluded: true },
            Variant = result.Variant,
            ClaimedSensitivity = result.ClaimedSensitivity,
            ClaimedSpecificity = result.ClaimedSpecificity,
        });
}
