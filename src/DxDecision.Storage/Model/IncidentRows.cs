using System.ComponentModel.DataAnnotations;
using DxDecision.Core;
using DxDecision.Core.Incidents;
using DxDecision.Core.Lots;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Model;

/// <summary>What people did about an incident. The rest of it follows from its alarms.</summary>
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
    public static IncidentRow Of(Incident incident) =>
        new(incident.Id, incident.OpenedAt, incident.State, DxJson.Write(incident.History), null);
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
