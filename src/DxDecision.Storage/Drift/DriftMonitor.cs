using DxDecision.Core;
using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Drift;

/// <summary>
/// Replays each series whose results have changed, and commits what that does to its alarms. Run it on one replica at a
/// time.
/// </summary>
public sealed class DriftMonitor(Database database, PathwayCatalog catalog, DriftSettings settings)
{
    // An open alarm is retracted only when even limits this much lower are not crossed, so that it does not flicker.
    private const double Hysteresis = 0.7;

    /// <summary>False when nothing had changed.</summary>
    public async Task<bool> StepAsync(CancellationToken cancel)
    {
        await using var db = database.Open();
        var waiting = new WaitingMarks(database, db, cancel);
        if (!await waiting.ReadNewNotesAsync())
        {
            return false;
        }

        try
        {
            await VisitAllAsync(db, waiting, cancel);
        }
        finally
        {
            await waiting.SaveAsync();
        }

        return true;
    }

    private static Task<bool> IsLoadingAsync(DxContext db, ActivePathways active, CancellationToken cancel) =>
        db.Patients.AnyAsync(patient => patient.Generation < active.Generation, cancel);

    private static async Task<HashSet<string>> RetractedAsync(
        DxContext db,
        Visit visit,
        Replay replay,
        CancellationToken cancel
    )
    {
        // Those detected before the replay began were spared this way by an earlier one, and are not judged again.
        var findings = replay.Monitor.Findings.ToList();
        var ledger = new AlarmLedger(await visit.Series.AlarmsAsync(db, replay, cancel), findings);
        var replayBegan = replay.Start?.Time.UtcDateTime ?? DateTime.MinValue;
        var doubtful = ledger.Unsupported.Where(alarm => alarm.DetectedAt >= replayBegan).ToList();
        if (doubtful.Count == 0)
        {
            return [];
        }

        var lenient = await visit.Series.ReplayAsync(db, new(visit.From, Hysteresis), cancel);
        var weaker = lenient.Monitor.Findings.Except(findings).ToList();
        return [.. doubtful.Where(alarm => !weaker.Exists(alarm.Matches)).Select(alarm => alarm.Id)];
    }

    private static async Task SaveAlarmsAsync(
        Transaction transaction,
        Visit visit,
        Replay replay,
        HashSet<string> retracted
    )
    {
        Alarms.Lock(transaction);
        var stored = await visit.Series.AlarmsAsync(transaction.Db, replay, transaction.Cancel);
        var ledger = new AlarmLedger(stored, [.. replay.Monitor.Findings]);
        var retractions = ledger
            .Unsupported.Where(alarm => retracted.Contains(alarm.Id))
            .Select(alarm => (AlarmLedger.Retracted(alarm, transaction.Now), AlarmNews.Cleared));
        foreach (var (alarm, news) in ledger.Changes(visit.Series.Names, transaction.Now).Concat(retractions))
        {
            await Alarms.SaveAsync(transaction, alarm, news, visit.IsHistory(alarm, news));
        }
    }

    private static async Task SaveProgressAsync(Transaction transaction, Visit visit, ValueMonitor monitor)
    {
        var db = transaction.Db;
        var now = transaction.Now;
        var cancel = transaction.Cancel;
        var (pathway, test) = visit.Series.Name;
        var before = await db.Assays.SingleOrDefaultAsync(row => row.Pathway == pathway && row.Test == test, cancel);
        var latest = await visit.Series.LatestAsync(db, now, cancel);

        // A change to the calendar or a person's decision is live too, but only a later result shows that a feed runs.
        var hasLaterResult = latest > (before?.LastResult ?? DateTimeOffset.MinValue);
        var hasLiveResult = hasLaterResult && visit.Marks.Exists(mark => mark.IsLive);
        var progress = new WatchProgress(monitor.Results, monitor.ResultsPerYear, monitor.Progress);
        var row = new AssayRow(pathway, test, DxJson.Write(progress), now)
        {
            LastResult = latest,
            LiveAt = hasLiveResult ? now : before?.LiveAt,
        };
        transaction.Write([row], OnConflict.Replace);
    }

    private async Task VisitAllAsync(DxContext db, WaitingMarks waiting, CancellationToken cancel)
    {
        var active = await catalog.CurrentAsync(db, cancel);
        var isLoading = await IsLoadingAsync(db, active, cancel);
        foreach (var marked in MarkedSeries(waiting.All, active.Set))
        {
            var isWhole = marked.Kind == Series.Outcomes || marked.Series is null || !isLoading;
            var marks = waiting.Of(marked.Kind, marked.Names);
            var due = marks.FindAll(mark => isWhole || mark.IsLive);
            waiting.Take(due);
            if (marked.Series is null || due.Count == 0)
            {
                waiting.Settle();
                continue;
            }

            // The replay also sees results that came while it ran, and what they bring about is news.
            var replay = await marked.Series.ReplayAsync(db, new(due[0].From), cancel);
            var hasNewNotes = await waiting.ReadNewNotesAsync();
            var seen = marks.Union(waiting.Of(marked.Kind, marked.Names)).OrderBy(mark => mark.From);
            await CommitAsync(db, new(marked.Series, due[0].From, [.. seen], isWhole), replay, cancel);
            waiting.Settle();
            if (waiting.IsDueToBeSaved)
            {
                await waiting.SaveAsync();
            }

            // A newer activation, calendar or import may have made some of the new marks.
            if (hasNewNotes && await catalog.CurrentAsync(db, cancel) != active)
            {
                return;
            }

            isLoading = hasNewNotes ? await IsLoadingAsync(db, active, cancel) : isLoading;
        }
    }

    private List<Marked> MarkedSeries(List<DriftMark> marks, PathwaySet pathways)
    {
        var names = marks.ToLookup(mark => mark.Series, mark => new AssayName(mark.Pathway, mark.Test));
        var ofOutcomes = names[Series.Outcomes]
            .Distinct()
            .Select(name => new Marked(Series.Outcomes, [name], new OutcomeSeries(name, pathways, settings)));
        var ofMeasurements = names[Series.Measurements]
            .Distinct()
            .GroupBy(pathways.FindAssay)
            .Select(own => new Marked(
                Series.Measurements,
                [.. own.Union(own.Key?.Names ?? [])],
                own.Key is { } assay ? new MeasurementSeries(assay, settings) : null
            ));
        return [.. ofOutcomes, .. ofMeasurements];
    }

    private async Task CommitAsync(DxContext db, Visit visit, Replay replay, CancellationToken cancel)
    {
        var retracted = visit.IsWhole ? await RetractedAsync(db, visit, replay, cancel) : [];
        await database.WriteAsync(
            async transaction =>
            {
                await SaveAlarmsAsync(transaction, visit, replay, retracted);
                await visit.Series.SaveCheckpointsAsync(transaction, replay);
                if (replay.Monitor is ValueMonitor monitor)
                {
                    await SaveProgressAsync(transaction, visit, monitor);
                }
            },
            cancel
        );
    }

    /// <param name="Names">Those under which it may be marked.</param>
    /// <param name="Series">Null for assays that are no longer watched.</param>
    private sealed record Marked(Series Kind, List<AssayName> Names, ChartedSeries? Series);

    /// <param name="From">Where the replay had to begin.</param>
    /// <param name="Marks">Of all changes that the replay may have seen, in order of time.</param>
    /// <param name="IsWhole">
    /// False while history is still being read in, patient by patient. Its marks then wait.
    /// </param>
    private sealed record Visit(ChartedSeries Series, DateTimeOffset From, List<DriftMark> Marks, bool IsWhole)
    {
        /// <summary>What history alone brought about must page nobody.</summary>
        public bool IsHistory(Alarm alarm, AlarmNews news) =>
            Marks.Find(mark => mark.IsLive) is not { } firstLive
            || (
                news == AlarmNews.Raised
                && alarm.DetectedAt < firstLive.From.UtcDateTime
                && Marks.Exists(mark => !mark.IsLive)
            );
    }
}
