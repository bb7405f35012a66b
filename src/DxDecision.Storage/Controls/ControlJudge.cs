using DxDecision.Core.Controls;
using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Incidents;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Controls;

/// <summary>Turns new control results into stops and alarms. It does not wait for the monitor, and any replica may run it.</summary>
public sealed class ControlJudge(Database database, PathwayCatalog catalog)
{
    private const int MostNotes = 5_000;

    // Alarms of loaded history are filed a few at a time, so that a live failure never waits long for the lock.
    private const int AlarmsAtOnce = 10;

    /// <summary>Judges one code's controls, a live one before any of history. False when nothing waits.</summary>
    public async Task<bool> StepAsync(CancellationToken cancel)
    {
        await using var db = database.Open();
        var notes = await db
            .ControlNotes.OrderByDescending(row => row.IsLive)
            .ThenBy(row => row.Id)
            .Take(MostNotes)
            .ToListAsync(cancel);
        if (notes is not [{ Code: var code }, ..])
        {
            return false;
        }

        var pathways = (await catalog.CurrentAsync(db, cancel)).Set;
        var isDone = true;
        foreach (var assay in pathways.Assays.Where(assay => ControlBook.Takes(assay, code)))
        {
            isDone &= await TryJudgeAsync(db, pathways, assay, cancel);
        }

        var dealtWith = notes.Where(note => note.Code == code).Select(note => (object)note.Id).ToList();
        await database.WriteAsync(
            transaction =>
            {
                transaction.Delete<ControlNoteRow>(nameof(ControlNoteRow.Id), dealtWith);
                transaction.Write(isDone ? [] : new[] { ControlNoteRow.Of(code, isLive: false) });
                return Task.CompletedTask;
            },
            cancel
        );
        return true;
    }

    private static async Task<bool> JudgeAsync(Transaction transaction, PathwaySet pathways, WatchedAssay assay)
    {
        Alarms.Lock(transaction);
        var (db, cancel) = (transaction.Db, transaction.Cancel);
        var series = await ControlBook.ReadAsync(db, pathways, assay, cancel);
        await Stops.FollowAsync(transaction, assay, StopCause.Control, StopGrounds.OfControls(series.Failures));

        // A series that is cut off at its start says nothing of the failures before that.
        var known =
            series.Results.Count < ControlBook.MostResults / 2
                ? default
                : series.Results[series.Results.Count / 10].Time;
        var tests = assay.TestIds;
        var stored = db.Read(await db.Alarms.Where(row => tests.Contains(row.Test)).ToListAsync(cancel))
            .FindAll(alarm => alarm.Signal == DriftSignal.Control && assay.IsListedAs(new(alarm.Pathway, alarm.Test)));
        var changes = new ControlAlarms(assay, transaction.Now)
            .Changes(stored, series.Failures)
            .Where(change => change.Alarm.DetectedAt >= known)
            .GroupBy(change => change.Alarm.Id, change => new AlarmUpdate(change.Alarm, change.News, change.IsHistory))
            .OrderBy(own => own.First().IsBackfill)
            .ToList();
        await new IncidentFiling(transaction, pathways).SaveAsync([
            .. changes.Take(AlarmsAtOnce).SelectMany(own => own),
        ]);
        return changes.Count <= AlarmsAtOnce;
    }

    // An assay that fails is listed as damaged, so that it holds up no other's stop.
    private async Task<bool> TryJudgeAsync(
        DxContext db,
        PathwaySet pathways,
        WatchedAssay assay,
        CancellationToken cancel
    )
    {
        try
        {
            return await database.WriteAsync(transaction => JudgeAsync(transaction, pathways, assay), cancel);
        }
        catch (Exception error) when (database.IsFault(error, cancel))
        {
            db.Notice(DamageRow.OfSeries(assay.Name, Series.Measurements).Because(error));
            return true;
        }
    }
}
