using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Incidents;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Monitor;

/// <summary>What one visit does to the alarms of its series.</summary>
/// <param name="retracted">The ids of open alarms that the results no longer support.</param>
internal sealed class VisitAlarms(Visit visit, HashSet<string> retracted)
{
    // An open alarm is retracted only when even limits this much lower are not crossed, so that it does not flicker.
    private const double Hysteresis = 0.7;

    /// <summary>Leaves out the visits that found nothing, and have no alarm to answer for.</summary>
    public static async Task<List<VisitAlarms>> OfAsync(DxContext db, List<Visit> visits, CancellationToken cancel)
    {
        var read = await ReadAsync(db, visits, cancel);
        List<VisitAlarms> all = [];
        foreach (var visit in visits)
        {
            var stored = AlarmsOf(visit, read);
            if (stored.Count > 0 || visit.Replay.Monitor.Findings.Any())
            {
                all.Add(new(visit, visit.IsWhole ? await RetractedAsync(db, visit, stored, cancel) : []));
            }
        }

        return all;
    }

    /// <summary>Reads the alarms again under their lock, since a person may have dealt with one meanwhile.</summary>
    public async Task SaveAsync(Transaction transaction, PathwaySet pathways)
    {
        Alarms.Lock(transaction);
        var read = await ReadAsync(transaction.Db, [visit], transaction.Cancel);
        var ledger = new AlarmLedger(AlarmsOf(visit, read), [.. visit.Replay.Monitor.Findings]);
        var retractions = ledger
            .Unsupported.Where(alarm => retracted.Contains(alarm.Id))
            .Select(alarm => (AlarmLedger.Retracted(alarm, transaction.Now), AlarmNews.Cleared));
        var changes =
            from change in ledger.Changes(visit.Series.Names, transaction.Now).Concat(retractions)
            select new AlarmUpdate(change.Item1, change.Item2, visit.IsHistory(change.Item1, change.Item2));
        await new IncidentFiling(transaction, pathways).SaveAsync([.. changes]);
    }

    // One query for all the visits, so it may find more than each needs.
    private static async Task<List<Alarm>> ReadAsync(DxContext db, List<Visit> visits, CancellationToken cancel)
    {
        var earliest = visits.Min(own => own.Replay.Began);
        var tests = visits.SelectMany(own => own.Series.Names, (_, name) => name.Test).ToList();
        var rows = await db
            .Alarms.Where(row => tests.Contains(row.Test) && (row.Until == null || row.Until >= earliest))
            .ToListAsync(cancel);
        return db.Read(rows);
    }

    // Those of the series that were open, or ended, in the replayed stretch.
    private static List<Alarm> AlarmsOf(Visit visit, List<Alarm> alarms) =>
        [
            .. from alarm in alarms
            where visit.Series.Has(alarm) && alarm.Signal.IsReplayed()
            where alarm.Until is null || alarm.Until >= visit.Replay.Began
            select alarm,
        ];

    private static async Task<HashSet<string>> RetractedAsync(
        DxContext db,
        Visit visit,
        List<Alarm> stored,
        CancellationToken cancel
    )
    {
        // Those detected before the replay began were spared this way by an earlier one, and are not judged again.
        var findings = visit.Replay.Monitor.Findings.ToList();
        var unsupported = new AlarmLedger(stored, findings).Unsupported;
        var doubtful = unsupported.Where(alarm => alarm.DetectedAt >= visit.Replay.Began.UtcDateTime).ToList();
        if (doubtful.Count == 0)
        {
            return [];
        }

        var lenient = await visit.Series.ReplayAsync(db, new(visit.From, Hysteresis), cancel);
        var weaker = lenient.Monitor.Findings.Except(findings).ToList();
        return [.. doubtful.Where(alarm => !weaker.Exists(alarm.Matches)).Select(alarm => alarm.Id)];
    }
}
