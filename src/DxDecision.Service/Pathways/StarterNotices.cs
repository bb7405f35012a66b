using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Pathways;

/// <summary>Tells the operator, at each start, of the starters that have a newer edition.</summary>
internal static partial class StarterNotices
{
    public static async Task<List<string>> ReadAsync(PathwayCatalog catalog, CancellationToken cancel) =>
        [.. (await catalog.CurrentAsync(cancel)).Set.All.Select(Starters.NoticeOfNewer).OfType<string>()];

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
