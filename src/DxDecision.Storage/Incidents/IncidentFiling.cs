using DxDecision.Core;
using DxDecision.Core.Drift;
using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Incidents;

/// <param name="IsBackfill">History alone brought it about, so it must page nobody.</param>
internal sealed record AlarmUpdate(Alarm Alarm, AlarmNews News, bool IsBackfill = false);

/// <summary>Keeps each alarm in the incident of its cause, as alarms come and as their evidence shifts.</summary>
internal sealed class IncidentFiling(Transaction transaction, PathwaySet pathways)
{
    private bool isBackfill;

    private DxContext Db => transaction.Db;

    private DateTimeOffset Now => transaction.Now;

    /// <summary>Writes alarms, and brings their incidents into line.</summary>
    public async Task SaveAsync(List<AlarmUpdate> updates)
    {
        // Alarms that move to another lot together must not be parted because one is filed before the other.
        var moved = updates.Where(update => update.News == AlarmNews.Updated).DistinctBy(update => update.Alarm.Id);
        transaction.Write(moved.Select(update => AlarmRow.Of(update.Alarm)), OnConflict.Replace);

        foreach (var update in updates)
        {
            Alarms.Write(transaction, update.Alarm, update.News, update.IsBackfill);
            if (update.News != AlarmNews.None)
            {
                await FileAsync(update);
            }
        }
    }

    /// <summary>Call once the alarm is written.</summary>
    public async Task FileAsync(AlarmUpdate update)
    {
        (var alarm, var news, isBackfill) = update;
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
            var changed = (news == AlarmNews.Raised ? WithNews(own, alarm) : own).Settled(Now);
            var isUntold = alarm.IsRetracted && alarm.IsAboutValues && changed.Revision == own.Revision;
            await SaveAsync(
                own,
                isUntold
                    ? Noted(changed, $"The results, as they now stand, no longer support one alarm: {alarm.Summary}")
                    : changed
            );
        }
    }

    // An open alarm is news to a closed incident: the fault goes on, or outcomes have shown what it did.
    private Incident WithNews(Incident incident, Alarm alarm)
    {
        if (incident is { IsSilence: true, State: not IncidentState.Closed })
        {
            return incident.With(alarm);
        }

        var state = incident.State == IncidentState.Closed && alarm.IsOpen ? IncidentState.Open : incident.State;
        var finding = alarm.IsOpen ? null : incident.Finding;
        return incident.With(alarm).Found(finding, state, Now, null, $"Another alarm: {alarm.Summary}");
    }

    private Incident Noted(Incident incident, string note) => incident.Moved(incident.State, Now, null, note);

    private async Task<Incident> PlaceAsync(Alarm alarm, Incident? leaving)
    {
        var cause = await OfSameCauseAsync(alarm, leaving);
        var opened = Incident.Of(alarm, Now) with { KeepsAlarmPeriods = alarm.Charts is null };
        return await SaveAsync(cause, (cause is null ? opened : WithNews(cause, alarm)).Settled(Now));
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
                Noted(rest, $"One alarm now points to {alarm.Where}, which is another incident.").Settled(Now)
            );
        }
        else if (await OfSameCauseAsync(alarm, own) is { } twin && MayMerge(own, twin))
        {
            await (twin.OpenedAt <= own.OpenedAt ? MergeAsync(own, into: twin) : MergeAsync(twin, into: own));
        }
        else if (own.Lead!.Id == alarm.Id)
        {
            await SaveAsync(own, Noted(own, $"The evidence now points to {alarm.Where}."));
        }
    }

    // What a person has said of one would be lost in the other.
    private static bool MayMerge(Incident one, Incident other) =>
        one.Set == other.Set
        && one is { OpenedFor: null }
        && other is { OpenedFor: null }
        && one.Lead!.Scope.Meets(other.Lead!.Scope);

    private async Task MergeAsync(Incident absorbed, Incident into)
    {
        var reason = $"It has the same cause as the incident {into.Id}, and goes on as that.";
        await SaveAsync(absorbed, absorbed.Moved(IncidentState.Closed, Now, null, reason));
        await Db
            .Incidents.Where(row => row.Id == absorbed.Id || row.MergedInto == absorbed.Id)
            .ExecuteUpdateAsync(
                set => set.SetProperty(row => row.MergedInto, into.Id).SetProperty(row => row.CastsDoubt, false),
                transaction.Cancel
            );

        // What people wrote on either stays on record.
        var whole = absorbed.Evidence.Aggregate(into, (incident, alarm) => incident.With(alarm)) with
        {
            History = [.. into.History.Concat(absorbed.History).OrderBy(change => change.At)],
        };
        var standing = into.State == IncidentState.Closed ? absorbed : into;
        const string Merged = "Another incident proved to have the same cause, and is now part of this one.";
        await SaveAsync(into, whole.Found(standing.Finding, standing.State, Now, null, Merged));
        await CopyRecallAsync(absorbed, into);
    }

    // Of several, the one that names the same lot or device, and then one that is not closed.
    private async Task<Incident?> OfSameCauseAsync(Alarm alarm, Incident? except)
    {
        var tests = alarm.Names.Select(name => name.Test).ToList();
        var isSilence = alarm.Signal == DriftSignal.Volume;
        var since = new DateTimeOffset(alarm.Since);
        var related = Db.Alarms.Where(row => isSilence ? row.RaisedAt >= since : tests.Contains(row.Test));
        var linked = Db
            .IncidentAlarms.Where(link => related.Any(row => row.Id == link.AlarmId))
            .Select(link => link.IncidentId);
        var wanted = Db.Incidents.Where(row => linked.Contains(row.Id) || (row.IsByHand && tests.Contains(row.Test!)));
        return (await IncidentStore.ReadAsync(Db, wanted, transaction.Cancel))
            .Where(incident => incident.Id != except?.Id && incident.Admits(alarm))
            .OrderBy(incident => incident.Lead?.Scope != alarm.Scope)
            .ThenBy(incident => incident.State == IncidentState.Closed)
            .FirstOrDefault();
    }

    // A patient who was called under one incident must not be called again under the other.
    private async Task CopyRecallAsync(Incident source, Incident target)
    {
        var rows = await Db
            .Recalls.Where(row => row.IncidentId == source.Id || row.IncidentId == target.Id)
            .ToListAsync(transaction.Cancel);
        var joined =
            from entry in rows.GroupBy(row => row.Entry)
            let steps = entry
                .SelectMany(Db.Read)
                .DistinctBy(step => (step.At, step.By))
                .OrderBy(step => step.At)
                .ToList()
            select entry.First() with
            {
                IncidentId = target.Id,
                Status = steps[^1].Status,
                Steps = DxJson.Write(steps),
            };
        transaction.Write(joined, OnConflict.Replace);
    }

    private Task<Incident> SaveAsync(Incident? before, Incident after) =>
        IncidentStore.SaveAsync(transaction, pathways, before, after, isBackfill);
}
