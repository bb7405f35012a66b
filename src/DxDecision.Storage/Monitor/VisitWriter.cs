using DxDecision.Core;
using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Monitor;

/// <summary>
/// Commits some visits together: their alarms, checkpoints and equipment, and how far each watch has come.
/// </summary>
internal sealed class VisitWriter(Transaction transaction, List<Visit> visits)
{
    private readonly DxContext db = transaction.Db;
    private readonly CancellationToken cancel = transaction.Cancel;
    private readonly List<string> files = [.. visits.Select(visit => visit.Series.Name.Pathway).Distinct()];
    private readonly List<string> tests = [.. visits.Select(visit => visit.Series.Name.Test).Distinct()];

    /// <param name="reader">For the long reads, which must not hold the transaction up.</param>
    public static async Task CommitAsync(
        Database database,
        DxContext reader,
        PathwaySet pathways,
        List<Visit> visits,
        CancellationToken cancel
    )
    {
        if (visits.Count == 0)
        {
            return;
        }

        var alarms = await VisitAlarms.OfAsync(reader, visits, cancel);
        await database.WriteAsync(
            async transaction =>
            {
                foreach (var own in alarms)
                {
                    await own.SaveAsync(transaction, pathways);
                }

                var writer = new VisitWriter(transaction, visits);
                await writer.SaveCheckpointsAsync();
                await writer.SaveProgressAsync();
                await writer.SaveEquipmentAsync();
                transaction.Delete<DamageRow>(
                    nameof(DamageRow.Name),
                    visits.ConvertAll(visit => visit.Series.AsDamage.Name)
                );
            },
            cancel
        );
    }

    private async Task SaveCheckpointsAsync()
    {
        var latestBlocks = await db
            .Checkpoints.Where(row => files.Contains(row.Pathway) && tests.Contains(row.Test))
            .GroupBy(row => new
            {
                row.Pathway,
                row.Test,
                row.Series,
            })
            .Select(own => new { own.Key, Block = own.Max(row => row.Block) })
            .ToDictionaryAsync(
                own => (new AssayName(own.Key.Pathway, own.Key.Test), own.Key.Series),
                own => own.Block,
                cancel
            );
        foreach (var visit in visits)
        {
            var series = visit.Series;
            var replay = visit.Replay;
            var ranPastSome = latestBlocks.GetValueOrDefault((series.Name, series.Kind)) > (replay.Start?.Block ?? 0);
            if (ranPastSome || replay.Checkpoints.Count > 0)
            {
                await series.SaveCheckpointsAsync(transaction, replay);
            }
        }
    }

    private Task SaveEquipmentAsync()
    {
        Dictionary<long, Replay> byAssay = [];
        foreach (var visit in visits)
        {
            if (visit.Series is MeasurementSeries series)
            {
                byAssay[series.Key] = visit.Replay;
            }
        }

        return Equipment.SaveAsync(transaction, byAssay);
    }

    private async Task SaveProgressAsync()
    {
        var before = await db
            .Assays.Where(row => files.Contains(row.Pathway) && tests.Contains(row.Test))
            .ToDictionaryAsync(row => new AssayName(row.Pathway, row.Test), cancel);
        List<AssayRow> rows = [];
        foreach (var visit in visits)
        {
            if (visit.Replay.Monitor is ValueMonitor monitor)
            {
                rows.Add(await ProgressAsync(visit, monitor, before.GetValueOrDefault(visit.Series.Name)));
            }
        }

        transaction.Write(rows, OnConflict.Replace);
    }

    private async Task<AssayRow> ProgressAsync(Visit visit, ValueMonitor monitor, AssayRow? before)
    {
        var now = transaction.Now;
        var hasReplayedLatest = visit.Replay.HasReadMeasurements && monitor.LastResult <= now;
        var latest = hasReplayedLatest
            ? monitor.LastResult?.ToUniversalTime()
            : await visit.Series.LatestAsync(db, now, cancel);

        // A change to the calendar or a person's decision is live too, but only a later result shows that a feed runs.
        var hasLaterResult = latest > (before?.LastResult ?? DateTimeOffset.MinValue);
        var hasLiveResult = hasLaterResult && visit.Marks.Exists(mark => mark.IsLive);
        var progress = new WatchProgress(monitor.Results, monitor.ResultsPerYear, monitor.Progress);
        return new(visit.Series.Name.Pathway, visit.Series.Name.Test, DxJson.Write(progress), now)
        {
            LastResult = latest,
            LiveAt = hasLiveResult ? now : before?.LiveAt,
        };
    }
}
