using System.Text.Json.Serialization;
using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Controls;

/// <summary>The names are public and stored.</summary>
public enum StopCause
{
    Person,
    Control,
    Lot,
    Alarm,
}

/// <summary>
/// Advice to the LIS not to release an assay's results automatically. A device or site that is null stands for all. Its
/// JSON form is public, and times are in UTC.
/// </summary>
public sealed record Stop(
    string Id,
    string Pathway,
    string Test,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] string? Device,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] string? Site,
    DateTime Since,
    string Reason,
    StopCause Cause
)
{
    /// <summary>Null when the service started it.</summary>
    public string? By { get; init; }

    public DateTime? LiftedAt { get; init; }

    /// <summary>Null when the service lifted it.</summary>
    public string? LiftedBy { get; init; }

    public string? LiftReason { get; init; }

    [JsonIgnore]
    public Scope Analyser => Scope.OfAnalyser(Site, Device);

    [JsonIgnore]
    public AssayName Assay => new(Pathway, Test);

    public static Stop Of(AssayName assay, Scope analyser, StopCause cause, string reason, DateTimeOffset now) =>
        new(
            $"{Guid.NewGuid():N}",
            assay.Pathway,
            assay.Test,
            analyser.Device,
            analyser.Site,
            now.UtcDateTime,
            reason,
            cause
        );

    public Stop Lifted(string? by, string reason, DateTimeOffset now) =>
        this with
        {
            LiftedAt = now.UtcDateTime,
            LiftedBy = by,
            LiftReason = reason,
        };
}
