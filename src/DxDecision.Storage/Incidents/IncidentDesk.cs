using DxDecision.Core.Drift;
using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Pathways;

namespace DxDecision.Storage.Incidents;

/// <summary>
/// Carries out <see cref="IncidentActs"/>, one at a time: it stores the incident, its alarms, and what their charts must
/// know. Each method throws <see cref="RefusedActException"/> where a guard refuses.
/// </summary>
public sealed class IncidentDesk(Database database, PathwayCatalog catalog, DriftSettings settings)
{
    /// <summary>Gives the one that is open already, if a person has said just the same.</summary>
    public Task<Incident> OpenAsync(
        WatchedAssay assay,
        FaultBounds bounds,
        SignOff signature,
        CancellationToken cancel
    ) =>
        WriteAsync(
            async (transaction, pathways) =>
            {
                var byHand = transaction.Db.Incidents.Where(row => row.IsByHand && row.State != IncidentState.Closed);
                var open = await IncidentStore.ReadAsync(transaction.Db, byHand, cancel);
                var same = open.Find(other =>
                    assay.IsListedAs(other.Assay) && other.Set with { Bias = bounds.Bias } == bounds
                );
                if (same is not null && same.Set != bounds)
                {
                    throw new RefusedActException(
                        $"The incident {same.Id} is open for these results. Set its bias there."
                    );
                }

                return same
                    ?? await IncidentStore.SaveAsync(
                        transaction,
                        pathways,
                        null,
                        Incident.ByHand(assay.Name, bounds, signature, transaction.Now)
                    );
            },
            cancel
        );

    /// <param name="id">Of an incident that exists.</param>
    public Task<Incident> ActAsync(
        string id,
        SignOff signature,
        Func<Incident, Act, Incident> act,
        CancellationToken cancel
    ) =>
        WriteAsync(
            async (transaction, pathways) =>
                await ApplyAsync(transaction, pathways, await RequireAsync(transaction, id), signature, act),
            cancel
        );

    /// <summary>An act that may close it, and so is told how far its recall has come.</summary>
    public Task<Incident> EndAsync(
        string id,
        SignOff signature,
        bool leavesPatientsOpen,
        Func<Incident, Act, Incident> end,
        CancellationToken cancel
    ) =>
        WriteAsync(
            async (transaction, pathways) =>
                await EndAsync(
                    transaction,
                    pathways,
                    await RequireAsync(transaction, id),
                    signature,
                    leavesPatientsOpen,
                    end
                ),
            cancel
        );

    /// <summary>As <see cref="IncidentActs.Closed"/>. For a new baseline, the charts of its values learn anew.</summary>
    public Task<Incident> CloseAsync(
        string id,
        Closure closure,
        SignOff signature,
        bool leavesPatientsOpen,
        CancellationToken cancel
    ) =>
        WriteAsync(
            async (transaction, pathways) =>
            {
                var incident = await RequireAsync(transaction, id);
                var closed = await EndAsync(
                    transaction,
                    pathways,
                    incident,
                    signature,
                    leavesPatientsOpen,
                    (own, act) => own.Closed(closure, act)
                );
                foreach (var signal in closure == Closure.NewBaseline ? incident.SignalsToLearnAnew() : [])
                {
                    await RecordBaselineAsync(
                        transaction,
                        ChartedSeries.Of(incident.Assay, signal, pathways, settings),
                        signal,
                        null,
                        signature
                    );
                }

                return closed;
            },
            cancel
        );

    /// <summary>From the latest result on, judges a signal against a new baseline, and ends the alarms that it is for.</summary>
    /// <param name="baseline">The sensitivity or specificity; null for the signals that learn theirs.</param>
    /// <param name="isFor">Whether it is accepted for an open alarm of that signal. Any other stays as it is.</param>
    public Task AcceptBaselineAsync(
        AssayName name,
        DriftSignal signal,
        double? baseline,
        Func<Alarm, bool> isFor,
        SignOff signature,
        bool leavesPatientsOpen,
        CancellationToken cancel
    ) =>
        WriteAsync(
            async (transaction, pathways) =>
            {
                var series = ChartedSeries.Of(name, signal, pathways, settings);
                var open = await Alarms.OpenAsync(transaction.Db, cancel);
                foreach (var alarm in open.Where(alarm => series.Has(alarm) && alarm.Signal == signal && isFor(alarm)))
                {
                    if (await IncidentStore.OfAlarmAsync(transaction.Db, alarm.Id, cancel) is { } incident)
                    {
                        await EndAsync(transaction, pathways, incident, signature, leavesPatientsOpen, (own, act) =>
                            own.WithAlarmEnded(alarm.Id, Closure.NewBaseline, act)
                        );
                    }
                }

                await RecordBaselineAsync(transaction, series, signal, baseline, signature);
                return true;
            },
            cancel
        );

    private static async Task<Incident> RequireAsync(Transaction transaction, string id) =>
        await IncidentStore.FindAsync(transaction.Db, id, transaction.Cancel)
        ?? throw new RefusedActException("The incident cannot be read any more.");

    private static async Task RecordBaselineAsync(
        Transaction transaction,
        ChartedSeries series,
        DriftSignal signal,
        double? baseline,
        SignOff signature
    ) =>
        series.Record(
            transaction,
            new(signal, await series.EndAsync(transaction), null, null, baseline) { KeepsAlarms = true },
            signature
        );

    private static AlarmNews NewsOf(Alarm before, Alarm after) =>
        (before.IsOpen, after.IsOpen) switch
        {
            (true, false) => AlarmNews.Cleared,
            (true, true) => AlarmNews.Acknowledged,
            _ => AlarmNews.None,
        };

    private Task<T> WriteAsync<T>(Func<Transaction, PathwaySet, Task<T>> write, CancellationToken cancel) =>
        database.WriteAsync(
            async transaction =>
            {
                Alarms.Lock(transaction);
                return await write(transaction, (await catalog.CurrentAsync(transaction.Db, cancel)).Set);
            },
            cancel
        );

    private async Task<Incident> EndAsync(
        Transaction transaction,
        PathwaySet pathways,
        Incident incident,
        SignOff signature,
        bool leavesPatientsOpen,
        Func<Incident, Act, Incident> end
    )
    {
        var recall = leavesPatientsOpen
            ? null
            : await RecallBook.ProgressAsync(transaction.Db, incident, pathways, null, transaction.Cancel);
        return await ApplyAsync(transaction, pathways, incident, signature, (own, act) =>
            end(own, act with { Recall = recall, LeavesPatientsOpen = leavesPatientsOpen })
        );
    }

    private async Task<Incident> ApplyAsync(
        Transaction transaction,
        PathwaySet pathways,
        Incident before,
        SignOff signature,
        Func<Incident, Act, Incident> act
    )
    {
        ChartedSeries SeriesOf(Alarm alarm) =>
            ChartedSeries.Of(new(alarm.Pathway, alarm.Test), alarm.Signal, pathways, settings);

        Dictionary<string, DateTimeOffset> ends = [];
        foreach (var alarm in before.Evidence.Where(alarm => alarm.IsOpen))
        {
            ends[alarm.Id] = await SeriesOf(alarm).EndAsync(transaction);
        }

        var after = act(before, new(signature, transaction.Now, alarm => ends[alarm.Id].UtcDateTime));
        var changed = before.Evidence.Join(
            after.Evidence,
            old => old.Id,
            now => now.Id,
            (old, now) => (Old: old, Now: now)
        );
        foreach (var (old, now) in changed.Where(alarm => alarm.Old.Revision != alarm.Now.Revision))
        {
            Alarms.Write(transaction, now, NewsOf(old, now));
            if (old.IsOpen && !now.IsOpen)
            {
                SeriesOf(now).Record(transaction, new(now.Signal, ends[now.Id], now.Scope, now.Trend, null), signature);
            }
        }

        return await IncidentStore.SaveAsync(transaction, pathways, before, after);
    }
}
