using DxDecision.Core.Drift;
using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Incidents;

/// <summary>Why an incident is closed, which decides what becomes of its patients' warnings.</summary>
public enum Closure
{
    /// <summary>The fault was real. Each warning stays until its patient's recall is settled.</summary>
    Fault,

    /// <summary>There was no fault. The warnings go.</summary>
    FalseAlarm,

    /// <summary>The new level is the true one. The warnings go, and the charts learn their baselines anew.</summary>
    NewBaseline,
}

/// <summary>
/// Reads incidents, and records what people do about them. An act on an incident is one on all its alarms.
/// </summary>
public sealed class IncidentBook(Database database, Alarms alarms)
{
    /// <summary>Newest first.</summary>
    /// <param name="open">True for those that are not closed, and null for all.</param>
    public async Task<List<Incident>> ListAsync(bool? open, int limit, CancellationToken cancel)
    {
        await using var db = database.Open();
        var wanted = db.Incidents.Where(row =>
            row.MergedInto == null && (open == null || (row.State != IncidentState.Closed) == open)
        );
        return await IncidentStore.ReadAsync(
            db,
            wanted.OrderByDescending(row => row.OpenedAt).ThenBy(row => row.Id).Take(limit),
            cancel
        );
    }

    public async Task<Incident?> FindAsync(string id, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await IncidentStore.FindAsync(db, id, cancel);
    }

    public async Task<Incident?> OfAlarmAsync(string alarm, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await IncidentStore.OfAlarmAsync(db, alarm, cancel);
    }

    /// <summary>Those of an assay whose results are in doubt, closed or not. Newest first.</summary>
    public async Task<List<Incident>> DoubtingAsync(WatchedAssay assay, CancellationToken cancel)
    {
        await using var db = database.Open();
        var standing = db.Alarms.Where(row => row.Until == null || row.KeepsWarnings).Select(row => row.Id);
        var ids = db.IncidentAlarms.Where(link => standing.Contains(link.AlarmId)).Select(link => link.IncidentId);
        var incidents = await IncidentStore.ReadAsync(db, db.Incidents.Where(row => ids.Contains(row.Id)), cancel);
        return incidents.FindAll(incident =>
            incident.CastsDoubt && assay.Listings.Any(listing => incident.Lead.Concerns(listing.Name))
        );
    }

    /// <summary>Says who is dealing with it, or adds a note. Null if it is closed.</summary>
    public Task<Incident?> AcknowledgeAsync(string id, Signature signature, CancellationToken cancel) =>
        MoveAsync(
            id,
            IncidentState.Acknowledged,
            signature,
            (transaction, alarm) =>
                alarm.State == AlarmState.Raised
                    ? WriteAsync(
                        transaction,
                        alarm.Moved(AlarmState.Acknowledged, transaction.Now, signature.By, signature.Reason),
                        AlarmNews.Acknowledged
                    )
                    : Task.FromResult(alarm),
            cancel
        );

    /// <summary>Ends its open alarms. Null if it is closed already.</summary>
    public Task<Incident?> CloseAsync(string id, Closure closure, Signature signature, CancellationToken cancel)
    {
        var finding = closure switch
        {
            Closure.FalseAlarm => "False alarm. ",
            Closure.NewBaseline => "New baseline. ",
            _ => "",
        };
        return MoveAsync(
            id,
            IncidentState.Closed,
            signature with
            {
                Reason = finding + signature.Reason,
            },
            (transaction, alarm) => EndAsync(transaction, alarm, closure, signature),
            cancel
        );
    }

    /// <summary>
    /// Its alarms stay ended, but their results are in doubt again, except for a retracted one's. Null unless it is
    /// closed.
    /// </summary>
    public Task<Incident?> ReopenAsync(string id, Signature signature, CancellationToken cancel) =>
        MoveAsync(
            id,
            IncidentState.Open,
            signature,
            (transaction, alarm) =>
                alarm.IsRetracted
                    ? Task.FromResult(alarm)
                    : SetWarningsAsync(transaction, alarm, keeps: true, signature),
            cancel
        );

    /// <summary>Gives incidents to the alarms of a store that had none. Run it on one replica at a time.</summary>
    public async Task AdoptAsync(CancellationToken cancel)
    {
        await using var db = database.Open();
        if (!await Unfiled(db).AnyAsync(cancel))
        {
            return;
        }

        await database.WriteAsync(
            async transaction =>
            {
                Alarms.Lock(transaction);
                var filing = new IncidentFiling(transaction, isBackfill: true);
                foreach (var alarm in transaction.Db.Read(await Unfiled(transaction.Db).ToListAsync(cancel)))
                {
                    await filing.FileAsync(alarm, AlarmNews.Raised);
                }
            },
            cancel
        );
    }

    // The open ones first, so that an ended alarm joins their incident instead of opening and closing it.
    private static IQueryable<AlarmRow> Unfiled(DxContext db) =>
        db
            .Alarms.Where(alarm => !db.IncidentAlarms.Any(link => link.AlarmId == alarm.Id))
            .OrderBy(alarm => alarm.Until != null)
            .ThenBy(alarm => alarm.RaisedAt);

    private static async Task<Alarm> WriteAsync(Transaction transaction, Alarm alarm, AlarmNews news)
    {
        await Alarms.WriteAsync(transaction, alarm, news);
        return alarm;
    }

    private static Task<Alarm> SetWarningsAsync(
        Transaction transaction,
        Alarm ended,
        bool keeps,
        Signature signature
    ) =>
        ended.IsOpen || !ended.IsAboutValues || ended.KeepsWarnings == keeps
            ? Task.FromResult(ended)
            : WriteAsync(
                transaction,
                ended.Moved(ended.State, transaction.Now, signature.By, signature.Reason) with
                {
                    KeepsWarnings = keeps,
                },
                AlarmNews.None
            );

    private async Task<Alarm> EndAsync(Transaction transaction, Alarm alarm, Closure closure, Signature signature)
    {
        if (!alarm.IsOpen)
        {
            return closure == Closure.Fault
                ? alarm
                : await SetWarningsAsync(transaction, alarm, keeps: false, signature);
        }

        // A sensitivity or a specificity is not learned: it needs a figure, which is accepted on the assay's page.
        var learns =
            closure == Closure.NewBaseline && !alarm.Signal.NeedsOutcomes() && alarm.Signal != DriftSignal.Volume;
        var ended = await alarms.EndedAsync(
            transaction,
            alarm,
            learns ? AlarmState.BaselineAccepted : AlarmState.Cleared,
            signature
        );
        return await WriteAsync(
            transaction,
            ended with
            {
                KeepsWarnings = closure == Closure.Fault,
            },
            AlarmNews.Cleared
        );
    }

    private Task<Incident?> MoveAsync(
        string id,
        IncidentState state,
        Signature signature,
        Func<Transaction, Alarm, Task<Alarm>> moveAlarm,
        CancellationToken cancel
    ) =>
        database.WriteAsync(
            async transaction =>
            {
                Alarms.Lock(transaction);
                var before = await IncidentStore.FindAsync(transaction.Db, id, cancel);

                // Only a closed incident can be opened, and nothing else can be done to one.
                if (before is null || (before.State == IncidentState.Closed) != (state == IncidentState.Open))
                {
                    return null;
                }

                var after = before.Moved(state, transaction.Now, signature.By, signature.Reason);
                foreach (var alarm in before.Evidence)
                {
                    after = after.With(await moveAlarm(transaction, alarm));
                }

                await IncidentStore.SaveAsync(transaction, before, after);
                return after;
            },
            cancel
        );
}
