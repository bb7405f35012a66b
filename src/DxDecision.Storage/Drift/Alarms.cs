using DxDecision.Contracts;
using DxDecision.Core;
using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Drift;

/// <summary>Who did something, and why.</summary>
public sealed record Signature(string By, string Reason);

/// <summary>Reads alarms, and records what people do about them.</summary>
public sealed class Alarms(Database database, PathwayCatalog catalog, DriftSettings settings)
{
    /// <summary>Newest first.</summary>
    public async Task<IReadOnlyList<Alarm>> ListAsync(bool? open, string? pathway, int limit, CancellationToken cancel)
    {
        await using var db = database.Open();

        // An assay that several files list has its alarms under one of its names.
        var shared = (await catalog.CurrentAsync(db, cancel)).Set.Assays.Where(assay =>
            assay.Listings.Any(listing => listing.File.Id == pathway)
        );
        List<string?> files =
        [
            pathway,
            .. shared.SelectMany(assay => assay.Listings, (_, listing) => listing.File.Id).Distinct(),
        ];
        return await db
            .Alarms.Where(row =>
                (open == null || (row.Until == null) == open) && (pathway == null || files.Contains(row.Pathway))
            )
            .OrderByDescending(row => row.RaisedAt)
            .ThenBy(row => row.Id)
            .AsAsyncEnumerable()
            .Select(row => db.Read(row))
            .OfType<Alarm>()
            .Where(alarm =>
                pathway is null
                || alarm.Pathway == pathway
                || alarm.AlsoListedAs?.Any(name => name.Pathway == pathway) == true
            )
            .Take(limit)
            .ToListAsync(cancel);
    }

    public async Task<Alarm?> FindAsync(string id, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await FindAsync(db, id, cancel);
    }

    /// <summary>Null unless the alarm was open.</summary>
    public Task<Alarm?> AcknowledgeAsync(string id, Signature signature, CancellationToken cancel) =>
        ChangeAsync(
            id,
            (transaction, alarm) =>
                SaveAsync(
                    transaction,
                    alarm.Moved(AlarmState.Acknowledged, transaction.Now, signature.By, signature.Reason),
                    AlarmNews.Acknowledged
                ),
            cancel
        );

    /// <summary>
    /// Ends an alarm and starts its charts afresh; if the fault goes on, a new one is raised. Null unless it was open.
    /// </summary>
    /// <param name="isFalse">There was no fault, so its results lose their warnings.</param>
    public Task<Alarm?> ClearAsync(string id, Signature signature, bool isFalse, CancellationToken cancel) =>
        ChangeAsync(
            id,
            async (transaction, alarm) =>
            {
                var cleared = await EndedAsync(transaction, alarm, AlarmState.Cleared, signature);
                return await SaveAsync(transaction, cleared with { KeepsWarnings = !isFalse }, AlarmNews.Cleared);
            },
            cancel
        );

    /// <summary>From the latest result on, judges a signal against a new baseline, and ends its open alarms.</summary>
    /// <param name="baseline">The sensitivity or specificity; null for the signals that learn theirs.</param>
    public Task AcceptBaselineAsync(
        string pathway,
        string test,
        DriftSignal signal,
        double? baseline,
        Signature signature,
        CancellationToken cancel
    ) =>
        database.WriteAsync(
            async transaction =>
            {
                Lock(transaction);
                var series = await SeriesAsync(transaction, new(pathway, test), signal);
                var after = await RecordAsync(
                    transaction,
                    series,
                    new(signal, default, null, null, baseline),
                    signature
                );
                foreach (
                    var alarm in (await OpenAsync(transaction.Db, cancel)).Where(open =>
                        series.Has(open) && open.Signal == signal
                    )
                )
                {
                    await SaveAsync(
                        transaction,
                        alarm.Moved(AlarmState.BaselineAccepted, transaction.Now, signature.By, signature.Reason) with
                        {
                            Until = after.UtcDateTime,
                        },
                        AlarmNews.Cleared
                    );
                }
            },
            cancel
        );

    internal static async Task<List<Alarm>> OpenAsync(DxContext db, CancellationToken cancel) =>
        db.Read(await db.Alarms.Where(row => row.Until == null).OrderBy(row => row.Id).ToListAsync(cancel));

    /// <summary>The monitor and people change alarms one at a time.</summary>
    internal static void Lock(Transaction transaction) =>
        transaction.Write([new CounterRow("alarms", 0)], OnConflict.Lock);

    /// <summary>
    /// An open alarm as a person ends it, not yet saved. Its charts start afresh, or learn a new baseline.
    /// </summary>
    internal async Task<Alarm> EndedAsync(Transaction transaction, Alarm alarm, AlarmState state, Signature signature)
    {
        var series = await SeriesAsync(transaction, new(alarm.Pathway, alarm.Test), alarm.Signal);
        MonitorAction action =
            state == AlarmState.BaselineAccepted
                ? new(alarm.Signal, default, null, null, null)
                : new(alarm.Signal, default, alarm.Scope, alarm.Trend, null);
        var after = await RecordAsync(transaction, series, action, signature);
        return alarm.Moved(state, transaction.Now, signature.By, signature.Reason) with { Until = after.UtcDateTime };
    }

    /// <summary>Writes an alarm, and brings its incident into line.</summary>
    internal static async Task<Alarm> SaveAsync(
        Transaction transaction,
        Alarm alarm,
        AlarmNews news,
        bool isBackfill = false
    )
    {
        await WriteAsync(transaction, alarm, news, isBackfill);
        if (news != AlarmNews.None)
        {
            await new IncidentFiling(transaction, isBackfill).FileAsync(alarm, news);
        }

        return alarm;
    }

    internal static async Task WriteAsync(Transaction transaction, Alarm alarm, AlarmNews news, bool isBackfill = false)
    {
        transaction.Write([AlarmRow.Of(alarm)], OnConflict.Replace);
        var type = news switch
        {
            AlarmNews.Raised => EventTypes.AlarmRaised,
            AlarmNews.Updated => EventTypes.AlarmUpdated,
            AlarmNews.Acknowledged => EventTypes.AlarmAcknowledged,
            AlarmNews.Cleared => EventTypes.AlarmCleared,
            _ => null,
        };
        if (type is not null)
        {
            transaction.Events.Add(
                new()
                {
                    Type = type,
                    Time = transaction.Now,
                    Pathway = alarm.Pathway,
                    Subject = alarm.Id,
                    Revision = alarm.Revision,
                    IsBackfill = isBackfill,
                    Data = DxJson.Write(alarm),
                }
            );
        }
    }

    internal static async Task<Alarm?> FindAsync(DxContext db, string id, CancellationToken cancel) =>
        await db.Alarms.SingleOrDefaultAsync(row => row.Id == id, cancel) is { } row ? db.Read(row) : null;

    // The action takes its place after the latest result.
    private static async Task<DateTimeOffset> RecordAsync(
        Transaction transaction,
        ChartedSeries series,
        MonitorAction action,
        Signature signature
    )
    {
        var now = transaction.Now;
        var (pathway, test) = series.Name;
        var after = await series.LatestAsync(transaction.Db, now, transaction.Cancel) ?? DateTimeOffset.UnixEpoch;
        transaction.Write([
            new MonitorActionRow(
                Guid.NewGuid().ToString("N"),
                pathway,
                test,
                now,
                signature.By,
                signature.Reason,
                DxJson.Write(action with { After = after })
            ),
        ]);
        series.MarkChanged(transaction, after);
        return after;
    }

    // An assay that is no longer watched may still have an alarm to clear.
    private async Task<ChartedSeries> SeriesAsync(Transaction transaction, AssayName name, DriftSignal signal)
    {
        var pathways = (await catalog.CurrentAsync(transaction.Db, transaction.Cancel)).Set;
        return !signal.NeedsOutcomes() && pathways.FindAssay(name) is { } assay
            ? new MeasurementSeries(assay, settings)
            : new OutcomeSeries(name, pathways, settings);
    }

    private Task<Alarm?> ChangeAsync(
        string id,
        Func<Transaction, Alarm, Task<Alarm>> change,
        CancellationToken cancel
    ) =>
        database.WriteAsync(
            async transaction =>
            {
                Lock(transaction);
                return await FindAsync(transaction.Db, id, cancel) is { IsOpen: true } alarm
                    ? await change(transaction, alarm)
                    : null;
            },
            cancel
        );
}
