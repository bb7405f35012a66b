using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Pathways;

/// <summary>Tells the operator, at each start, of the starters that are new, or have a newer edition.</summary>
internal static partial class StarterNotices
{
    public static async Task<List<string>> ReadAsync(PathwayCatalog catalog, CancellationToken cancel)
    {
        var active = (await catalog.CurrentAsync(cancel)).Set.All;
        List<string> notices = [.. active.Select(Starters.NoticeOfNewer).OfType<string>()];
        foreach (var starter in Starters.AddedSince(active))
        {
            // A lab that has had it, and retired it, knows of it.
            if ((await catalog.VersionsAsync(starter.Id, cancel)).Count == 0)
            {
                notices.Add(Starters.NoticeOfAdded(starter));
            }
        }

        return notices;
    }

    public static async Task LogAsync(PathwayCatalog catalog, ILogger logger, CancellationToken cancel)
    {
        foreach (var notice in await ReadAsync(catalog, cancel))
        {
            LogNotice(logger, notice);
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Notice}")]
    private static partial void LogNotice(ILogger logger, string notice);
}
