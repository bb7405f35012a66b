using DxDecision.Core.Controls;
using DxDecision.Core.Drift;
using DxDecision.Core.Lots;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Incidents;
using DxDecision.Storage.Lots;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Controls;

/// <summary>Stops the analysers that use a rejected lot, or that an alarm covers where the assay asks for that.</summary>
internal static class StandingStops
{
    // An analyser with none among so many of the latest results is not in use.
    private const int Recent = 200;

    /// <param name="changed">The assays that the monitor has just visited.</param>
    public static async Task ReviewAsync(
        Database database,
        DxContext db,
        PathwaySet pathways,
        List<WatchedAssay> changed,
        CancellationToken cancel
    )
    {
        var tests = changed.SelectMany(assay => assay.TestIds).ToList();
        var concerned = await db
            .LotVerdicts.Where(row => tests.Contains(row.Test) && row.Verdict == LotVerdict.Rejected)
            .Select(row => row.Test)
            .Union(db.Stops.Where(row => row.LiftedAt == null && row.Cause == StopCause.Alarm).Select(row => row.Test))
            .ToHashSetAsync(cancel);
        foreach (var assay in changed.Where(assay => assay.StopsOnAlarm || concerned.Overlaps(assay.TestIds)))
        {
            await database.WriteAsync(transaction => ReviewAsync(transaction, pathways, assay), cancel);
        }
    }

    private static async Task ReviewAsync(Transaction transaction, PathwaySet pathways, WatchedAssay assay)
    {
        Alarms.Lock(transaction);
        var (db, cancel) = (transaction.Db, transaction.Cancel);
        var (pathway, test) = assay.Name;
        var liveAt = await db
            .Assays.Where(row => row.Pathway == pathway && row.Test == test)
            .Select(row => row.LiveAt)
            .SingleOrDefaultAsync(cancel);
        var recent = await Measurements.LatestAsync(
            db,
            assay,
            new(pathway, To: new(null, transaction.Now.AddDays(2))),
            Recent,
            cancel
        );

        var verdicts = await LotVerdicts.ListAsync(db, assay, cancel);
        var ofLots =
            from verdict in verdicts.GroupBy(row => row.Lot, (_, own) => own.Last())
            where verdict.Verdict == LotVerdict.Rejected
            let reason = $"Lot {verdict.Lot} was rejected, and is still in use."
            from ground in StopGrounds.WhereInUse(
                new(verdict.Lot, null),
                recent,
                reason,
                liveAt is null ? null : verdict.At.UtcDateTime
            )
            select ground;
        await Stops.FollowAsync(transaction, assay, StopCause.Lot, ofLots);

        var ofAlarms =
            from incident in assay.StopsOnAlarm
                ? await IncidentStore.DoubtingAsync(db, pathways, assay.Equals, cancel)
                : []
            from alarm in incident.Witnesses
            where alarm is { IsOpen: true, Signal: not DriftSignal.Control }
            from ground in StopGrounds.WhereInUse(
                alarm.Scope,
                recent,
                alarm.Summary,
                liveAt >= alarm.RaisedAt ? alarm.RaisedAt : null
            )
            select ground;
        await Stops.FollowAsync(transaction, assay, StopCause.Alarm, ofAlarms);
    }
}
