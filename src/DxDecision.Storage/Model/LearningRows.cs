using DxDecision.Core.Accuracy;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Model;

/// <summary>A <see cref="ReviewDesign"/>, and who drew it. It names no patient.</summary>
[Index(nameof(Pathway))]
public sealed record ReviewRow(
    string Id,
    string Pathway,
    DateTimeOffset Since,
    DateTimeOffset Until,
    int Positives,
    int Negatives,
    string DrawnBy,
    DateTimeOffset DrawnAt
)
{
    public ReviewDesign ToDesign() => new(Id, Since, Until, Positives, Negatives, DrawnAt);
}

/// <summary>A drawn episode. Its verdict is a fact of its patient's, and it is erased with the episode.</summary>
/// <param name="Id">Random, so that it tells a reviewer nothing.</param>
[Index(nameof(ReviewId))]
[Index(nameof(EpisodeId))]
public sealed record ReviewCaseRow(string Id, string ReviewId, int Position, bool IsPositive, string EpisodeId);

/// <summary>The numbers are stored.</summary>
public enum JobState
{
    Queued = 0,
    Running = 1,
    Done = 2,
    Failed = 3,
    Cancelled = 4,
}

/// <summary>A piece of long work. Neither what it is given nor what it gives names a patient.</summary>
public sealed record JobRow
{
    public required string Id { get; init; }

    public required string Kind { get; init; }

    public required string Pathway { get; init; }

    public required string Input { get; init; }

    public JobState State { get; init; }

    public string? StartedBy { get; init; }

    public required DateTimeOffset CreatedAt { get; init; }

    public DateTimeOffset? EndedAt { get; init; }

    /// <summary>How often it has been begun. A restart begins it again.</summary>
    public int Attempts { get; init; }

    /// <summary>From 0 to 1.</summary>
    public double Progress { get; init; }

    /// <summary>Its result as JSON or, if it failed, why.</summary>
    public string? Output { get; init; }
}

/// <summary>A file that someone is still working on.</summary>
/// <param name="Pathway">The file that it would replace; null for a new one.</param>
/// <param name="OpenedVersion">The version of that file that it began from.</param>
public sealed record DraftRow(
    string Id,
    string? Pathway,
    string? OpenedVersion,
    string Text,
    string? SavedBy,
    DateTimeOffset SavedAt
);

/// <summary>Who made a version the active one, and why.</summary>
/// <param name="Replaced">The version that stood before; null if none did.</param>
[Index(nameof(Pathway))]
public sealed record ActivationRow(
    string Id,
    string Pathway,
    string Version,
    string? Replaced,
    DateTimeOffset At,
    string? ActivatedBy,
    string? Why
);
