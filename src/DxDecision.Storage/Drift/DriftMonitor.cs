using DxDecision.Core;
using DxDecision.Core.Drift;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Drift;

/// <summary>Replays each assay whose results have changed, and commits what that does to its alarms. Run it on one replica at a time.</summary>
public sealed class DriftMonitor(Database database, PathwayCatalog catalog, DriftSettings settings)
{
    // An open alarm is retracted only when even limits this much lower are not crossed, so that it does not flicker.
    private const double Hysteresis = 0.7;
    private const int MarksPerStep = 20_000;

    /// <summary>False when nothing had changed.</summary>
    public async Task<bool> StepAsync(CancellationToken cancel)
    {
        await using var db = database.Open();
        var marks = await db.DriftMarks.OrderBy(mark => mark.From).Take(MarksPerStep).ToListAsync(cancel);
        foreach (var assay in marks.GroupBy(mark => (mark.Pathway, mark.Test)))
        {
            var pathway = (await catalog.CurrentAsync(db, cancel)).Set.Find(assay.Key.Pathway);
            var replay = await Replay.RunAsync(db, pathway, assay.Key, assay.First().From, settings, cancel);
            var findings = replay.Monitor.Findings.ToList();

            // Those detected before the replay began were spared this way by an earlier one, and are not judged again.
            var doubtful = new AlarmLedger(await InReachAsync(db, assay.Key, replay, cancel), findings)
                .Unsupported.Where(alarm => !(alarm.DetectedAt < replay.Start?.Time.UtcDateTime))
                .ToList();
            var lenient =
                doubtful.Count == 0
                    ? []
                    : (await Replay.RunAsync(db, pathway, assay.Key, assay.First().From, settings, cancel, Hysteresis))
                        .Monitor.Findings.Except(findings)
                        .ToList();
            var retracted = doubtful
                .Where(alarm => !lenient.Exists(alarm.Matches))
                .Select(alarm => alarm.Id)
                .ToHashSet();
            await database.WriteAsync(
                transaction => CommitAsync(transaction, assay, replay, findings, retracted),
                cancel
            );
        }

        return marks.Count > 0;
    }

    private static async Task<List<Alarm>> InReachAsync(
        DxContext db,
        (string Pathway, string Test) assay,
        Replay replay,
        CancellationToken cancel
    )
    {
        var start = replay.Start?.Time ?? DateTimeOffset.MinValue;
        var rows = await db
            .Alarms.Where(row =>
                row.Pathway == assay.Pathway && row.Test == assay.Test && (row.Until == null || row.Until >= start)
            )
            .ToListAsync(cancel);
        return rows.ConvertAll(row => DxJson.Read<Alarm>(row.Alarm));
    }

    private static async Task CommitAsync(
        Transaction transaction,
        IGrouping<(string Pathway, string Test), DriftMarkRow> marks,
        Replay replay,
        List<DriftFinding> findings,
        HashSet<string> retracted
    )
    {
        var (db, cancel, (pathway, test)) = (transaction.Db, transaction.Cancel, marks.Key);
        await Alarms.LockAsync(transaction);
        var ledger = new AlarmLedger(await InReachAsync(db, marks.Key, replay, cancel), findings);
        var liveFrom = marks.FirstOrDefault(mark => mark.IsLive)?.From.UtcDateTime;
        var changes = ledger
            .Changes(pathway, test, transaction.Now)
            .Concat(
                ledger
                    .Unsupported.Where(alarm => retracted.Contains(alarm.Id))
                    .Select(alarm => (AlarmLedger.Retracted(alarm, transaction.Now), AlarmNews.Cleared))
            );
        foreach (var (alarm, news) in changes)
        {
            // What imported history alone brought about must page nobody.
            var isHistory =
                liveFrom is null
                || (news == AlarmNews.Raised && alarm.DetectedAt < liveFrom && marks.Any(mark => !mark.IsLive));
            await Alarms.SaveAsync(transaction, alarm, news, isHistory);
        }

        var (kept, last) = (replay.Start?.Block ?? 0, replay.Checkpoints.LastOrDefault()?.Block ?? 0);
        var own = db.Checkpoints.Where(row => row.Pathway == pathway && row.Test == test);
        await own.Where(row => row.Block > kept).ExecuteDeleteAsync(cancel);
        await own.Where(row =>
                row.Block > kept - Replay.Spacing
                && row.Block <= last - Replay.Spacing
                && row.Block % Replay.Spacing != 0
            )
            .ExecuteDeleteAsync(cancel);
        await transaction.WriteAsync(replay.Checkpoints);

        var done = marks.Select(mark => mark.Id).ToList();
        await db.DriftMarks.Where(mark => done.Contains(mark.Id)).ExecuteDeleteAsync(cancel);
    }
}
