using DxDecision.Core;
using DxDecision.Core.Drift;
using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Drift;

/// <summary>
/// Stored results that one monitor runs over, with its checkpoints, its alarms and what people decided.
/// </summary>
/// <param name="names">Its own name, then those that it has in other files.</param>
internal abstract class ChartedSeries(Series series, IReadOnlyList<AssayName> names)
{
    public Series Kind => series;

    public IReadOnlyList<AssayName> Names => names;

    public AssayName Name => names[0];

    /// <summary>How it is listed while it cannot be replayed.</summary>
    public DamageRow AsDamage => DamageRow.OfSeries(Name, series);

    public abstract Task<Replay> ReplayAsync(DxContext db, ReplayOptions options, CancellationToken cancel);

    /// <summary>The time of its latest result, leaving out any that is dated in the future by mistake.</summary>
    public abstract Task<DateTimeOffset?> LatestAsync(DxContext db, DateTimeOffset now, CancellationToken cancel);

    public void MarkChanged(Transaction transaction, DateTimeOffset from) =>
        transaction.MarkChanged(Name, series, from, isLive: true);

    /// <summary>An assay that is no longer watched may still have an alarm to clear.</summary>
    public static ChartedSeries Of(AssayName name, DriftSignal signal, PathwaySet pathways, DriftSettings settings) =>
        !signal.NeedsOutcomes() && pathways.FindAssay(name) is { } assay
            ? new MeasurementSeries(assay, settings)
            : new OutcomeSeries(name, pathways, settings);

    /// <summary>Where what a person decides takes its place among the results.</summary>
    public async Task<DateTimeOffset> EndAsync(Transaction transaction) =>
        await LatestAsync(transaction.Db, transaction.Now, transaction.Cancel) ?? DateTimeOffset.UnixEpoch;

    /// <summary>Records what a person decided, so that every replay repeats it.</summary>
    public void Record(Transaction transaction, MonitorAction action, SignOff signature)
    {
        var id = Guid.NewGuid().ToString("N");
        transaction.Write([
            new MonitorActionRow(
                id,
                Name.Pathway,
                Name.Test,
                transaction.Now,
                signature.By,
                signature.Reason,
                DxJson.Write(action)
            ),
        ]);
        MarkChanged(transaction, action.After);
    }

    public bool Has(DriftMark mark) => mark.Series == series && names.Contains(new(mark.Pathway, mark.Test));

    public bool Has(Alarm alarm) =>
        names.Contains(new(alarm.Pathway, alarm.Test)) && alarm.Signal.NeedsOutcomes() == (series == Series.Outcomes);

    /// <summary>Puts a replay's checkpoints in place of those that it ran past, and thins the older ones.</summary>
    public async Task SaveCheckpointsAsync(Transaction transaction, Replay replay)
    {
        var kept = replay.Start?.Block ?? 0;
        var last = replay.Checkpoints.LastOrDefault()?.Block ?? 0;
        await CheckpointsIn(transaction.Db)
            .Where(row => row.Block > kept || (row.Block <= last - Replay.Recent && row.Block % Replay.Spacing != 0))
            .ExecuteDeleteAsync(transaction.Cancel);
        transaction.Write(replay.Checkpoints);
    }

    /// <summary>Neither, if the replay must begin at the first result. So it must if the checkpoint is damaged.</summary>
    protected async Task<(CheckpointRow? Checkpoint, string? State)> StartAsync(
        DxContext db,
        string format,
        DateTimeOffset from,
        CancellationToken cancel
    )
    {
        var last = await CheckpointsIn(db)
            .Where(row => row.Format == format && row.Horizon < from)
            .OrderByDescending(row => row.Block)
            .FirstOrDefaultAsync(cancel);
        return last is not null && db.Read(last) is { } state ? (last, state) : default;
    }

    public async Task<List<MonitorAction>> ActionsAsync(DxContext db, CancellationToken cancel)
    {
        var tests = names.Select(name => name.Test).ToList();
        var rows = await db
            .MonitorActions.Where(row => tests.Contains(row.Test))
            .OrderBy(row => row.At)
            .ToListAsync(cancel);
        return
        [
            .. rows.Where(row => names.Contains(new(row.Pathway, row.Test))).Select(db.Read).OfType<MonitorAction>(),
        ];
    }

    private IQueryable<CheckpointRow> CheckpointsIn(DxContext db)
    {
        var (pathway, test) = Name;
        return db.Checkpoints.Where(row => row.Pathway == pathway && row.Test == test && row.Series == series);
    }
}
