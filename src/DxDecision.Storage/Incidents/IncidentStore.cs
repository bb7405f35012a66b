using DxDecision.Contracts;
using DxDecision.Core;
using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Incidents;

/// <summary>Reads incidents with their alarms, and writes them with their events. Writers hold the alarms' lock.</summary>
internal static class IncidentStore
{
    /// <summary>Newest first. One that was merged into another is left out.</summary>
    public static async Task<List<Incident>> ReadAsync(
        DxContext db,
        IQueryable<IncidentRow> wanted,
        CancellationToken cancel
    )
    {
        var rows = await (
            from incident in wanted
            where incident.MergedInto == null
            from link in db.IncidentAlarms.Where(own => own.IncidentId == incident.Id).DefaultIfEmpty()
            from alarm in db.Alarms.Where(own => own.Id == link.AlarmId).DefaultIfEmpty()
            orderby incident.OpenedAt descending, incident.Id, alarm.RaisedAt, alarm.Id
            select new { Incident = incident, Alarm = alarm }
        ).ToListAsync(cancel);
        var byIncident = rows.GroupBy(row => row.Incident, row => row.Alarm);
        return [.. byIncident.Select(own => Of(db, own.Key, own.OfType<AlarmRow>())).OfType<Incident>()];
    }

    /// <summary>The id of a merged incident leads to the one that took it over.</summary>
    public static async Task<Incident?> FindAsync(DxContext db, string id, CancellationToken cancel)
    {
        var standing = db.Incidents.Where(row => row.Id == id).Select(row => row.MergedInto ?? row.Id);
        return (await ReadAsync(db, db.Incidents.Where(row => standing.Contains(row.Id)), cancel)).SingleOrDefault();
    }

    public static async Task<Incident?> OfAlarmAsync(DxContext db, string alarm, CancellationToken cancel)
    {
        var own = db.IncidentAlarms.Where(link => link.AlarmId == alarm).Select(link => link.IncidentId);
        return (await ReadAsync(db, db.Incidents.Where(row => own.Contains(row.Id)), cancel)).SingleOrDefault();
    }

    /// <summary>Those whose results are in doubt, closed or not.</summary>
    public static async Task<List<Incident>> DoubtingAsync(DxContext db, CancellationToken cancel) =>
        (await ReadAsync(db, db.Incidents.Where(row => row.CastsDoubt), cancel)).FindAll(incident =>
            incident.CastsDoubt
        );

    /// <summary>Those of some of the active assays, under whichever name each was opened.</summary>
    public static async Task<List<Incident>> DoubtingAsync(
        DxContext db,
        PathwaySet pathways,
        Predicate<WatchedAssay> isWanted,
        CancellationToken cancel
    )
    {
        // A name that no file has any more may still lead to a wanted assay, so only other assays' names are left unread.
        var others = pathways
            .Assays.Where(assay => !isWanted(assay))
            .SelectMany(assay => assay.Names, (_, name) => $"{name.Pathway}/{name.Test}")
            .ToList();
        var rows = db.Incidents.Where(row =>
            row.CastsDoubt && (row.Test == null || !others.Contains(row.Pathway + "/" + row.Test))
        );
        return (await ReadAsync(db, rows, cancel)).FindAll(incident =>
            incident.CastsDoubt && incident.AssayIn(pathways) is { } assay && isWanted(assay)
        );
    }

    /// <summary>Writes an incident with an estimate that fits it, and an event if its history has grown.</summary>
    /// <param name="before">Null for a new one.</param>
    public static async Task<Incident> SaveAsync(
        Transaction transaction,
        PathwaySet pathways,
        Incident? before,
        Incident after,
        bool isBackfill = false
    )
    {
        var estimates = new FaultEstimates(transaction.Db, pathways, transaction.Cancel);
        after = estimates.Fits(after, after.Estimate)
            ? after
            : after.Estimated(await estimates.OfAsync(after), transaction.Now);
        var isNews = after.Revision != before?.Revision;
        after = isNews && before is not null ? after.Remembering(before.Periods) : after;

        transaction.Write([IncidentRow.Of(after)], OnConflict.Replace);
        transaction.Write([.. after.Alarms.Select(alarm => new IncidentAlarmRow(alarm, after.Id))], OnConflict.Replace);
        if (isNews)
        {
            transaction.Events.Add(EventOf(before, after, transaction.Now) with { IsBackfill = isBackfill });
        }

        return after;
    }

    private static Incident? Of(DxContext db, IncidentRow row, IEnumerable<AlarmRow> alarms)
    {
        var incident = new Incident
        {
            Id = row.Id,
            OpenedAt = row.OpenedAt.UtcDateTime,
            OpenedFor = row.IsByHand ? new(row.Pathway!, row.Test!) : null,
            KeepsAlarmPeriods = row.KeepsAlarmPeriods,
            History = db.Read(row),
            Set = db.ReadBounds(row),
            Evidence = db.Read(alarms),
        };
        if (incident is { OpenedFor: null, Evidence: [] })
        {
            return null;
        }

        // An earlier release kept what an incident turned out to be only in its alarms.
        if (incident is { State: IncidentState.Closed, Finding: null })
        {
            var last = incident.History[^1] with { Finding = IncidentActs.FindingOf(incident) };
            incident = incident with { History = [.. incident.History.SkipLast(1), last] };
        }

        return db.ReadEstimate(row) is { Periods.Count: > 0 } estimate
            ? incident with
            {
                Estimate = estimate,
            }
            : incident;
    }

    private static EventRow EventOf(Incident? before, Incident after, DateTimeOffset now) =>
        new()
        {
            Type = (before?.State, after.State) switch
            {
                (not IncidentState.Closed, IncidentState.Closed) => EventTypes.IncidentClosed,
                (null or IncidentState.Closed, not IncidentState.Closed) => EventTypes.IncidentOpened,
                _ => EventTypes.IncidentUpdated,
            },
            Time = now,
            Pathway = after.Pathway,
            Subject = after.Id,
            Revision = after.Revision,
            Data = DxJson.Write(after),
        };
}
