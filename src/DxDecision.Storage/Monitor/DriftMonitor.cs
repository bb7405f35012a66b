using DxDecision.Core.Drift;
using DxDecision.Storage.Pathways;

namespace DxDecision.Storage.Monitor;

/// <summary>
/// Replays each series whose results have changed, and commits what that does to its alarms. Run it on one replica at a
/// time.
/// </summary>
public sealed class DriftMonitor(Database database, PathwayCatalog catalog, DriftSettings settings)
{
    /// <summary>False when nothing had changed.</summary>
    public async Task<bool> StepAsync(CancellationToken cancel)
    {
        await using var db = database.Open();
        var waiting = new WaitingMarks(database, db, cancel);
        var news = await waiting.ReadNewsAsync();
        if (news.IsEmpty)
        {
            return false;
        }

        waiting.Update(settled: [], news);
        try
        {
            await new MonitorTour(database, db, waiting, cancel).RunAsync(catalog, settings);
        }
        finally
        {
            await waiting.SaveAsync();
        }

        return true;
    }
}
