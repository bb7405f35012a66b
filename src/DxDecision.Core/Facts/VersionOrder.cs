namespace DxDecision.Core.Facts;

/// <summary>Between versions that nothing else orders, the higher rank is current. The numbers are stored.</summary>
public enum StatusRank
{
    Other = 0,
    Final = 1,
    Corrected = 2,
    Withdrawn = 3,
}

/// <summary>What orders one version of a resource among the others.</summary>
public sealed record VersionStamp
{
    public long? VersionId { get; init; }

    /// <summary>For a DELETE, when it happened.</summary>
    public DateTimeOffset? LastUpdated { get; init; }

    public DateTimeOffset? Issued { get; init; }

    /// <summary>
    /// When the message that brought it was made, for formats whose resources have no time of change.
    /// </summary>
    public DateTimeOffset? Sent { get; init; }

    public StatusRank Rank { get; init; }

    public bool IsDelete { get; init; }
}

/// <summary>Picks the current version of a resource.</summary>
public static class VersionOrder
{
    /// <summary>
    /// A blank status ranks with <c>final</c>. Senders leave it blank on corrections; were it to rank lower,
    /// the value that the lab took back would go on counting.
    /// </summary>
    public static StatusRank RankOf(string status) =>
        status switch
        {
            "cancelled" or "entered-in-error" => StatusRank.Withdrawn,
            "corrected" or "amended" or "appended" => StatusRank.Corrected,
            "final" or "" => StatusRank.Final,
            _ => StatusRank.Other,
        };

    /// <summary>The index of the current version, among one or more in order of arrival.</summary>
    public static int Current(IReadOnlyList<VersionStamp> versions)
    {
        if (versions.Count == 1)
        {
            return 0;
        }

        var all = versions.Index().ToList();
        var candidates = all.FindAll(version => !version.Item.IsDelete);
        if (candidates.Count < all.Count)
        {
            var delete = all.Where(version => version.Item.IsDelete).MaxBy(version => version.Item.LastUpdated);
            candidates = candidates.FindAll(version => version.Item.LastUpdated > delete.Item.LastUpdated);
            if (candidates.Count == 0)
            {
                return delete.Index;
            }
        }

        var byVersion = candidates.TrueForAll(version => version.Item.VersionId is not null);
        var byUpdate = candidates.TrueForAll(version => version.Item.LastUpdated is not null);
        var byIssue = candidates.TrueForAll(version => version.Item.Issued is not null);
        var bySending = candidates.TrueForAll(version => version.Item.Sent is not null);
        return candidates
            .MaxBy(version =>
                (
                    byVersion ? version.Item.VersionId : null,
                    byUpdate ? version.Item.LastUpdated : null,
                    byIssue ? version.Item.Issued : null,
                    bySending ? version.Item.Sent : null,
                    version.Item.Rank,
                    version.Index
                )
            )
            .Index;
    }
}
