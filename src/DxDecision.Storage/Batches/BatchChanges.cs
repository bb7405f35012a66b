using DxDecision.Core.Facts;

namespace DxDecision.Storage.Batches;

/// <summary>
/// What a batch did to whom. It decides how much of each record is read, and whose events are backfill.
/// </summary>
internal sealed record BatchChanges
{
    /// <summary>For a reassessment that no new fact has prompted.</summary>
    public static BatchChanges None { get; } = new();

    /// <summary>The keys of the resources that came as news, not as history.</summary>
    public HashSet<string> LiveResources { get; init; } = [];

    /// <summary>The ids that those resources touched.</summary>
    public HashSet<string> LivePatients { get; init; } = [];

    /// <summary>Whoever else is in the cohort was touched by history.</summary>
    public bool HasHistory { get; init; }

    /// <summary>The ids that were touched by facts that no pathway reads.</summary>
    public HashSet<string> OnlyWatched { get; init; } = [];

    /// <summary>The ids that were touched by other facts.</summary>
    public HashSet<string> ToAssess { get; init; } = [];

    /// <summary>By key, the new resources that <see cref="ResourceChange.OnlyAdds"/> holds for.</summary>
    public Dictionary<string, ResourceVersion> Additions { get; init; } = [];

    /// <summary>The ids that were touched in any other way, so that their earlier measurements may change.</summary>
    public HashSet<string> Revised { get; init; } = [];

    /// <summary>The ids of the episodes whose latest revision is gone, and must be written even if it still holds.</summary>
    public HashSet<string> LostRevisions { get; init; } = [];
}
