using System.ComponentModel.DataAnnotations;
using DxDecision.Core;
using DxDecision.Core.Incidents;
using DxDecision.Core.Lots;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Model;

/// <summary>An incident, but for its alarms.</summary>
/// <param name="History">A list of <see cref="IncidentChange"/>, as JSON.</param>
/// <param name="MergedInto">The incident that took its alarms, once the two proved to have one cause.</param>
public sealed record IncidentRow(
    string Id,
    DateTimeOffset OpenedAt,
    IncidentState State,
    string History,
    string? MergedInto
)
{
    /// <summary>With <see cref="Test"/>, its assay. Null until an earlier release's incident has been estimated.</summary>
    public string? Pathway { get; init; }

    public string? Test { get; init; }

    public bool IsByHand { get; init; }

    /// <inheritdoc cref="Incident.KeepsAlarmPeriods"/>
    public bool KeepsAlarmPeriods { get; init; }

    public bool CastsDoubt { get; init; }

    /// <summary>A <see cref="FaultBounds"/>, as JSON; null when people have said nothing.</summary>
    public string? Bounds { get; init; }

    /// <summary>A <see cref="FaultEstimate"/>, as JSON. Where it is null, it is worked out again.</summary>
    public string? Estimate { get; init; }

    public static IncidentRow Of(Incident incident) =>
        new(incident.Id, incident.OpenedAt, incident.State, DxJson.Write(incident.History), null)
        {
            Pathway = incident.Pathway,
            Test = incident.Test,
            IsByHand = incident.OpenedFor is not null,
            KeepsAlarmPeriods = incident.KeepsAlarmPeriods,
            CastsDoubt = incident.CastsDoubt,
            Bounds = incident.Set == FaultBounds.None ? null : DxJson.Write(incident.Set),
            Estimate = DxJson.Write(incident.Estimate),
        };
}

[Index(nameof(IncidentId))]
public sealed record IncidentAlarmRow([property: Key] string AlarmId, string IncidentId);

/// <summary>What was recorded about one entry of a recall list. An entry with no row is open.</summary>
/// <param name="Entry">The assessment's id or, for a result that has none, an id of its own.</param>
/// <param name="Steps">A list of <see cref="RecallStep"/>, as JSON.</param>
[PrimaryKey(nameof(IncidentId), nameof(Entry))]
[Index(nameof(Entry))]
[Index(nameof(Patient))]
public sealed record RecallRow(string IncidentId, string Entry, string Patient, RecallStatus Status, string Steps);

/// <summary>
/// A person's decision on a lot. A later one for the same lot stands, and the earlier ones are its history.
/// </summary>
/// <param name="Evidence">What the comparison showed at the time, as a sentence.</param>
public sealed record LotVerdictRow(
    string Id,
    string Pathway,
    string Test,
    string Lot,
    LotVerdict Verdict,
    string By,
    string Reason,
    string Evidence,
    DateTimeOffset At
);

/// <summary>A QA report as a person signed it. It is never changed, and names no patient.</summary>
/// <param name="Content">The report's HTML.</param>
public sealed record SignedReportRow(
    string Id,
    string From,
    string To,
    string? Lab,
    string By,
    string? Note,
    DateTimeOffset At,
    string Content
)
{
    /// <summary>Null for a report on all sites.</summary>
    public string? Site { get; init; }
}

/// <summary>A form of the console that was sent, so that a second click does nothing.</summary>
/// <param name="Id">A hash of the form's own token and its fields.</param>
/// <param name="LedTo">The path, with no query, that the first click led to; null while that is being answered.</param>
public sealed record SubmissionRow(string Id, DateTimeOffset At, string? LedTo);
