using DxDecision.Contracts;
using DxDecision.Core;
using DxDecision.Core.Incidents;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Drift;

/// <summary>
/// Reads incidents with their alarms, and writes them with their events. Writers hold the alarms' lock.
/// </summary>
internal static class IncidentStore
{
    /// <summary>Newest first. One that was merged into another has no alarms, and is left out.</summary>
    public static async Task<List<Incident>> ReadAsync(
        DxContext db,
        IQueryable<IncidentRow> wanted,
        CancellationToken cancel
    )
    {
        var rows = await (
            from incident in wanted
            join link in db.IncidentAlarms on incident.Id equals link.IncidentId
            join alarm in db.Alarms on link.AlarmId equals alarm.Id
            orderby incident.OpenedAt descending, incident.Id, alarm.RaisedAt, alarm.Id
            select new { Incident = incident, Alarm = alarm }
        ).ToListAsync(cancel);
        return
        [
            .. from own in rows.GroupBy(row => row.Incident, row => row.Alarm)
            let alarms = db.Read(own)
            where alarms.Count > 0
            select new Incident
            {
                Id = own.Key.Id,
                OpenedAt = own.Key.OpenedAt.UtcDateTime,
                State = own.Key.State,
                History = db.Read(own.Key),
                Evidence = alarms,
            },
        ];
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

    /// <summary>Writes an incident, and an event if its history has grown.</summary>
    /// <param name="before">Null for a new one.</param>
    public static async Task SaveAsync(
        Transaction transaction,
        Incident? before,
        Incident after,
        bool isBackfill = false
    )
    {
        transaction.Write([IncidentRow.Of(after)], OnConflict.Replace);
        transaction.Write([.. after.Alarms.Select(alarm => new IncidentAlarmRow(alarm, after.Id))], OnConflict.Replace);
        if (after.Revision == before?.Revision)
        {
            return;
        }

        var type = (before?.State, after.State) switch
        {
            (not IncidentState.Closed, IncidentState.Closed) => EventTypes.IncidentClosed,
            (null or IncidentState.Closed, not IncidentState.Closed) => EventTypes.IncidentOpened,
            _ => EventTypes.IncidentUpdated,
        };
        transaction.Events.Add(
            new()
            {
                Type = type,
                Time = transaction.Now,
                Pathway = after.Pathway,
                Subject = after.Id,
                Revision = after.Revision,
                IsBackfill = isBackfill,
                Data = DxJson.Write(after),
            }
        );
    }
}
