using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Incidents;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Monitor;

/// <summary>
/// Raises an alarm for an assay whose live feed has gone quiet, and clears it when results come again. Run it on one
/// replica at a time.
/// </summary>
public sealed class VolumeMonitor(Database database, PathwayCatalog catalog)
{
    // A feed whose results arrive later than this is catching up, and the clock says nothing of it.
    private static readonly TimeSpan Timely = TimeSpan.FromDays(1);

    // While results are still coming in, the latest so far is not the last.
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(3);

    public async Task StepAsync(CancellationToken cancel)
    {
        await using var db = database.Open();
        var rows = await db.Assays.Where(row => row.LastResult != null).ToListAsync(cancel);
        var open = (await Alarms.OpenAsync(db, cancel)).FindAll(alarm => alarm.Signal == DriftSignal.Volume);
        var active = await catalog.CurrentAsync(db, cancel);
        var feedClock = rows.Where(row => row.LiveAt is not null).Max(row => row.LastResult);
        var failing = await db
            .Damage.Where(row => row.Kind == DamageKind.Assay)
            .Select(row => row.Name)
            .ToHashSetAsync(cancel);

        async Task CheckAsync(WatchedAssay assay, AssayRow row, DateTimeOffset last)
        {
            if (open.Find(alarm => alarm.Concerns(assay.Name)) is { } raised)
            {
                await ClearIfBackAsync(raised, last, cancel);
            }
            else if (ClockOf(row, feedClock) is { } clock && clock - last >= Silence.Shortest)
            {
                await RaiseIfQuietAsync(db, assay, row, last, clock, cancel);
            }
        }

        foreach (var row in rows)
        {
            var name = new AssayName(row.Pathway, row.Test);
            if (active.Set.FindAssay(name) is not { } assay || assay.Name != name || row.LastResult is not { } last)
            {
                continue;
            }

            var asDamage = DamageRow.OfSilence(name);
            try
            {
                await CheckAsync(assay, row, last);
                if (failing.Contains(asDamage.Name))
                {
                    await database.DeleteAsync<DamageRow>(nameof(DamageRow.Name), [asDamage.Name], cancel);
                }
            }
            catch (Exception error) when (database.IsFault(error, cancel))
            {
                db.Notice(asDamage.Because(error));
            }
        }
    }

    private static async Task<DateTimeOffset> TooLongAtAsync(
        DxContext db,
        WatchedAssay assay,
        DateTimeOffset last,
        CancellationToken cancel
    )
    {
        var from = last - Silence.Memory;
        var rows = MeasurementSeries.RowsOf(db, assay).Where(row => row.Time >= from && row.Time <= last);
        var times = await rows.OrderBy(row => row.Time).Select(row => row.Time).ToListAsync(cancel);
        return Silence.TooLongAt(times) ?? last + Silence.Memory;
    }

    // The time against which the assay's silence is measured; null when it cannot be judged.
    private DateTimeOffset? ClockOf(AssayRow row, DateTimeOffset? feedClock)
    {
        var now = database.Now;
        if (row.LiveAt is null || now - row.LiveAt < Pause || now - row.LastResult > AssayStatus.Recent)
        {
            return null;
        }

        return row.LiveAt - row.LastResult <= Timely ? now : feedClock;
    }

    private async Task ClearIfBackAsync(Alarm raised, DateTimeOffset last, CancellationToken cancel)
    {
        if (last.UtcDateTime <= raised.Since)
        {
            return;
        }

        await database.WriteAsync(
            async transaction =>
            {
                Alarms.Lock(transaction);
                if (await Alarms.FindAsync(transaction.Db, raised.Id, cancel) is { IsOpen: true } alarm)
                {
                    var cleared = alarm.Moved(AlarmState.Cleared, transaction.Now, null, "Results are coming again.");
                    await SaveAsync(transaction, cleared with { Until = last.UtcDateTime }, AlarmNews.Cleared);
                }
            },
            cancel
        );
    }

    private async Task RaiseIfQuietAsync(
        DxContext db,
        WatchedAssay assay,
        AssayRow row,
        DateTimeOffset last,
        DateTimeOffset clock,
        CancellationToken cancel
    )
    {
        var tooLongAt = row.SilentAt ?? await TooLongAtAsync(db, assay, last, cancel);
        if (row.SilentAt is null)
        {
            await database.SaveAsync([row with { SilentAt = tooLongAt }], OnConflict.Replace, cancel);
        }

        var hasNews = MeasurementSeries.RowsOf(db, assay).Where(result => result.Time > last && result.Time <= clock);
        if (
            clock < tooLongAt
            || await Silences.QuietSinceAsync(db, row, cancel) is not null
            || await hasNews.AnyAsync(cancel)
        )
        {
            return;
        }

        var alarm = Alarm.OfSilence(Silences.IdOf(row, last), [.. assay.Names], last, tooLongAt, database.Now);
        await database.WriteAsync(
            async transaction =>
            {
                Alarms.Lock(transaction);
                await SaveAsync(transaction, alarm, AlarmNews.Raised);
            },
            cancel
        );
    }

    private async Task SaveAsync(Transaction transaction, Alarm alarm, AlarmNews news)
    {
        var active = await catalog.CurrentAsync(transaction.Db, transaction.Cancel);
        await new IncidentFiling(transaction, active.Set).SaveAsync([new(alarm, news)]);
    }
}
