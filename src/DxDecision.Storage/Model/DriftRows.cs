using DxDecision.Core;
using DxDecision.Core.Drift;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Model;

/// <summary>A batch's note that an assay's results changed from some time on. The monitor deletes those it has dealt with.</summary>
public sealed record DriftMarkRow(string Id, string Pathway, string Test, DateTimeOffset From, bool IsLive);

/// <summary>The monitor's state after a block of results. Any of these can be deleted, at the price of a longer replay.</summary>
/// <param name="Time">With <paramref name="EpisodeId"/>, the block's last result.</param>
/// <param name="Horizon">The time of the last result that the block looked ahead to.</param>
[PrimaryKey(nameof(Pathway), nameof(Test), nameof(Block))]
public sealed record CheckpointRow(
    string Pathway,
    string Test,
    long Block,
    DateTimeOffset Time,
    string EpisodeId,
    DateTimeOffset Horizon,
    string Format,
    string State
);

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
    public static AlarmRow Of(Alarm alarm) =>
        new(alarm.Id, alarm.Pathway, alarm.Test, alarm.RaisedAt, alarm.Until, DxJson.Write(alarm));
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
