using DxDecision.Core.Controls;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Model;

/// <summary>Finds the versions that hold control results by their code. Only the version says what stands.</summary>
/// <param name="Key">See <see cref="VersionRow.Key"/>.</param>
/// <param name="LiveAt">When it last changed; null for loaded history.</param>
[PrimaryKey(nameof(Code), nameof(Key))]
public sealed record ControlRow(string Code, string Key, DateTimeOffset Time, DateTimeOffset? LiveAt);

/// <summary>Says that a code's controls must be judged again. The judge deletes those that it has dealt with.</summary>
public sealed record ControlNoteRow(string Id, string Code, bool IsLive)
{
    public static ControlNoteRow Of(string code, bool isLive) => new($"{Guid.CreateVersion7():N}", code, isLive);
}

/// <summary>A <see cref="ControlTarget"/>. A later one for the same controls stands, and the earlier ones are its history.</summary>
public sealed record ControlTargetRow(
    string Id,
    string Pathway,
    string Test,
    string Level,
    string? ControlLot,
    string? Device,
    string? Site,
    double Target,
    double Sd,
    string By,
    DateTimeOffset At
)
{
    public ControlTarget ToTarget() => new(Level, ControlLot, Device, Site, Target, Sd, By, At.UtcDateTime);
}

/// <summary>A <see cref="Stop"/>.</summary>
[Index(nameof(LiftedAt))]
[Index(nameof(Test))]
public sealed record StopRow(
    string Id,
    string Pathway,
    string Test,
    string? Device,
    string? Site,
    DateTimeOffset Since,
    string Reason,
    StopCause Cause,
    string? By,
    DateTimeOffset? LiftedAt,
    string? LiftedBy,
    string? LiftReason
)
{
    public static StopRow Of(Stop stop) =>
        new(
            stop.Id,
            stop.Pathway,
            stop.Test,
            stop.Device,
            stop.Site,
            stop.Since,
            stop.Reason,
            stop.Cause,
            stop.By,
            stop.LiftedAt,
            stop.LiftedBy,
            stop.LiftReason
        );

    public Stop ToStop() =>
        new(Id, Pathway, Test, Device, Site, Since.UtcDateTime, Reason, Cause)
        {
            By = By,
            LiftedAt = LiftedAt?.UtcDateTime,
            LiftedBy = LiftedBy,
            LiftReason = LiftReason,
        };
}
