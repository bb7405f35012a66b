using DxDecision.Core.Drift;
using DxDecision.Core.Incidents;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Drift;

/// <summary>Keeps each alarm in the incident of its cause, as alarms come and as their evidence shifts.</summary>
internal sealed class IncidentFiling(Transaction transaction, bool isBackfill)
{
    private DxContext Db => transaction.Db;

    private DateTimeOffset Now => transaction.Now;

    /// <summary>Call once the alarm is written.</summary>
    public async Task FileAsync(Alarm alarm, AlarmNews news)
    {
        if (await IncidentStore.OfAlarmAsync(Db, alarm.Id, transaction.Cancel) is not { } own)
        {
            await PlaceAsync(alarm, leaving: null);
        }
        else if (news == AlarmNews.Updated)
        {
            await RefileAsync(alarm, own);
        }
        else
        {
            var changed = news == AlarmNews.Raised ? WithNews(own, alarm) : own;
            await SaveAsync(own, changed.Settled(Now));
        }
    }

    // An open alarm is news to a closed incident: the fault goes on, or outcomes have shown what it did.
    private Incident WithNews(Incident incident, Alarm alarm)
    {
        var state = incident.State == IncidentState.Closed && alarm.IsOpen ? IncidentState.Open : incident.State;
        return incident.With(alarm).Moved(state, Now, null, $"Another alarm: {alarm.Summary}");
    }

    private async Task<Incident> PlaceAsync(Alarm alarm, Incident? leaving)
    {
        var cause = await OfSameCauseAsync(alarm, leaving);
        var placed = (cause is null ? Incident.Of(alarm, Now) : WithNews(cause, alarm)).Settled(Now);
        await SaveAsync(cause, placed);
        return placed;
    }

    // The alarm now names another lot or device.
    private async Task RefileAsync(Alarm alarm, Incident own)
    {
        if (!own.Explains(alarm))
        {
            await CopyRecallAsync(own, await PlaceAsync(alarm, leaving: own));
            var rest = own with { Evidence = [.. own.Evidence.Where(other => other.Id != alarm.Id)] };
            await SaveAsync(
                own,
                rest.Moved(rest.State, Now, null, $"One alarm now points to {alarm.Where}, which is another incident.")
                    .Settled(Now)
            );
        }
        else if (await OfSameCauseAsync(alarm, own) is { } twin && twin.Lead.Scope.Meets(own.Lead.Scope))
        {
            await (twin.OpenedAt <= own.OpenedAt ? MergeAsync(own, into: twin) : MergeAsync(twin, into: own));
        }
        else if (own.Lead.Id == alarm.Id)
        {
            await SaveAsync(own, own.Moved(own.State, Now, null, $"The evidence now points to {alarm.Where}."));
        }
    }

    private async Task MergeAsync(Incident absorbed, Incident into)
    {
        await SaveAsync(
            absorbed,
            absorbed.Moved(
                IncidentState.Closed,
                Now,
                null,
                $"It has the same cause as the incident {into.Id}, and goes on as that."
            )
        );
        await Db
            .Incidents.Where(row => row.Id == absorbed.Id || row.MergedInto == absorbed.Id)
            .ExecuteUpdateAsync(set => set.SetProperty(row => row.MergedInto, into.Id), transaction.Cancel);

        // What people wrote on either stays on record.
        var whole = absorbed.Evidence.Aggregate(into, (incident, alarm) => incident.With(alarm)) with
        {
            History = [.. into.History.Concat(absorbed.History).OrderBy(change => change.At)],
        };
        var state = into.State == IncidentState.Closed ? absorbed.State : into.State;
        await SaveAsync(
            into,
            whole.Moved(
                state,
                Now,
                null,
                "Another incident proved to have the same cause, and is now part of this one."
            )
        );
        await CopyRecallAsync(absorbed, into);
    }

    // Of several, the one that names the same lot or device, and then one that is not closed.
    private async Task<Incident?> OfSameCauseAsync(Alarm alarm, Incident? except)
    {
        var tests = alarm.Names.Select(name => name.Test).ToList();
        var ofAssay = Db
            .IncidentAlarms.Where(link => Db.Alarms.Any(row => row.Id == link.AlarmId && tests.Contains(row.Test)))
            .Select(link => link.IncidentId);
        var incidents = await IncidentStore.ReadAsync(
            Db,
            Db.Incidents.Where(row => ofAssay.Contains(row.Id)),
            transaction.Cancel
        );
        return incidents
            .Where(incident => incident.Id != except?.Id && incident.Explains(alarm))
            .OrderBy(incident => incident.Lead.Scope != alarm.Scope)
            .ThenBy(incident => incident.State == IncidentState.Closed)
            .FirstOrDefault();
    }

    // A patient who was called under one incident must not be called again under the other.
    private async Task CopyRecallAsync(Incident from, Incident to)
    {
        var recorded = await Db.Recalls.Where(row => row.IncidentId == from.Id).ToListAsync(transaction.Cancel);
        transaction.Write(recorded.ConvertAll(row => row with { IncidentId = to.Id }), OnConflict.Ignore);
    }

    private Task SaveAsync(Incident? before, Incident after) =>
        IncidentStore.SaveAsync(transaction, before, after, isBackfill);
}
