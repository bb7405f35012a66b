using DxDecision.Core;
using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Model;

/// <summary>The two series that are charted for an assay. Each is replayed on its own.</summary>
public enum Series
{
    /// <summary>A pathway test's tallied results, with their outcomes.</summary>
    Outcomes,

    /// <summary>Every result of a watched assay.</summary>
    Measurements,
}

/// <summary>A transaction's note of the series that it changed. The monitor deletes those it has dealt with.</summary>
/// <param name="Marks"><see cref="DriftMarks"/>, as JSON.</param>
public sealed record DriftNoteRow(string Id, string Marks);

/// <summary>
/// The monitor's state after a block of results. Any of these can be deleted, at the price of a longer replay.
/// </summary>
/// <param name="Time">With <paramref name="LastId"/>, the block's last result.</param>
/// <param name="Horizon">The time of the last result that the block looked ahead to.</param>
/// <param name="State">A <see cref="Packing.PackedText"/>.</param>
[PrimaryKey(nameof(Pathway), nameof(Test), nameof(Series), nameof(Block))]
public sealed record CheckpointRow(
    string Pathway,
    string Test,
    Series Series,
    long Block,
    DateTimeOffset Time,
    string LastId,
    DateTimeOffset Horizon,
    string Format,
    byte[] State
);

/// <summary>Where the watch on an assay stood after the monitor's last visit.</summary>
/// <param name="Progress">A <c>WatchProgress</c>, as JSON.</param>
[PrimaryKey(nameof(Pathway), nameof(Test))]
public sealed record AssayRow(string Pathway, string Test, string Progress, DateTimeOffset VisitedAt)
{
    /// <summary>The latest result that is not dated in the future.</summary>
    public DateTimeOffset? LastResult { get; init; }

    /// <summary>When a result last came that was not history; null if none ever has.</summary>
    public DateTimeOffset? LiveAt { get; init; }

    /// <summary>
    /// When the silence since <see cref="LastResult"/> becomes too long. Null until that has been worked out.
    /// </summary>
    public DateTimeOffset? SilentAt { get; init; }
}

/// <summary>
/// A lot and an analyser that an assay's results have named together, as of the monitor's last visit. What they did not
/// name is the empty string.
/// </summary>
/// <param name="Assay">See <see cref="WatchedAssay.Key"/>.</param>
[PrimaryKey(nameof(Assay), nameof(Lot), nameof(Device))]
public sealed record EquipmentRow(long Assay, string Lot, string Device, DateTimeOffset FirstUsed);

/// <summary>An entry of an assay's lot calendar.</summary>
public sealed record LotRow(
    string Id,
    string Pathway,
    string Test,
    string Lot,
    DateTimeOffset From,
    string? Device,
    string By,
    DateTimeOffset At
)
{
    public LotChange ToChange() => new(new(Pathway, Test), Lot, From, Device);
}

/// <param name="Until">Null while the alarm is open.</param>
/// <param name="Alarm">As JSON.</param>
[Index(nameof(Until))]
public sealed record AlarmRow(
    string Id,
    string Pathway,
    string Test,
    DateTimeOffset RaisedAt,
    DateTimeOffset? Until,
    string Alarm
)
{
    /// <summary>See <see cref="Core.Drift.Alarm.KeepsWarnings"/>.</summary>
    public bool KeepsWarnings { get; init; }

    public static AlarmRow Of(Alarm alarm) =>
        new(alarm.Id, alarm.Pathway, alarm.Test, alarm.RaisedAt, alarm.Until, DxJson.Write(alarm))
        {
            KeepsWarnings = alarm.KeepsWarnings,
        };
}

/// <param name="Action">A <see cref="MonitorAction"/>, as JSON.</param>
public sealed record MonitorActionRow(
    string Id,
    string Pathway,
    string Test,
    DateTimeOffset At,
    string By,
    string Reason,
    string Action
);
