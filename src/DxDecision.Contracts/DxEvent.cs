using System.Text.Json;
using System.Text.Json.Serialization;
using MassTransit;

namespace DxDecision.Contracts;

/// <summary>
/// An event, in the JSON form of CloudEvents 1.0. Delivery is at least once: <see cref="Id"/> tells a repeat.
/// </summary>
[EntityName(Exchange)]
public sealed record DxEvent
{
    /// <summary>The name of the RabbitMQ fanout exchange.</summary>
    public const string Exchange = "dxdecision.events";

    [JsonPropertyName("specversion")]
    public string SpecVersion { get; init; } = "1.0";

    public required string Id { get; init; }

    public string Source { get; init; } = "/dxdecision";

    /// <summary>One of <see cref="EventTypes"/>. Ignore a type that you do not know.</summary>
    public required string Type { get; init; }

    /// <summary>The id of the assessment, alarm, incident or stop.</summary>
    public required string Subject { get; init; }

    /// <summary>When it was committed, in UTC.</summary>
    public required DateTime Time { get; init; }

    [JsonPropertyName("datacontenttype")]
    public string DataContentType { get; init; } = "application/json";

    /// <summary>Its place in the log. It sorts as text, and serves as a cursor.</summary>
    public required string Sequence { get; init; }

    public required string Pathway { get; init; }

    /// <summary>It comes from loading or recomputing history: update your copy, but page nobody.</summary>
    public bool Backfill { get; init; }

    public required JsonElement Data { get; init; }

    /// <summary>The main fields of <see cref="Data"/>; null unless an assessment was updated, withdrawn or overdue.</summary>
    public AssessmentChanged? AsAssessment() =>
        Type is EventTypes.AssessmentUpdated or EventTypes.AssessmentWithdrawn or EventTypes.AssessmentOverdue
            ? Data.Deserialize<AssessmentChanged>(JsonSerializerOptions.Web)
            : null;
}

public static class EventTypes
{
    public const string AssessmentUpdated = "dxdecision.assessment.updated";
    public const string AssessmentWithdrawn = "dxdecision.assessment.withdrawn";

    /// <summary>A follow-up that states a time has not come. It follows the update that says so, with the same data.</summary>
    public const string AssessmentOverdue = "dxdecision.assessment.overdue";

    /// <summary>Its patient was erased: delete your copy. The data holds only the <c>id</c>.</summary>
    public const string AssessmentErased = "dxdecision.assessment.erased";
    public const string AlarmRaised = "dxdecision.alarm.raised";

    /// <summary>The evidence now points to another lot or device, or to the whole assay.</summary>
    public const string AlarmUpdated = "dxdecision.alarm.updated";
    public const string AlarmAcknowledged = "dxdecision.alarm.acknowledged";

    /// <summary>Also when its baseline was accepted.</summary>
    public const string AlarmCleared = "dxdecision.alarm.cleared";

    /// <summary>The first alarm of a cause, or a closed incident that is open again.</summary>
    public const string IncidentOpened = "dxdecision.incident.opened";

    /// <summary>It has another alarm, points to another lot or device, or was acknowledged.</summary>
    public const string IncidentUpdated = "dxdecision.incident.updated";
    public const string IncidentClosed = "dxdecision.incident.closed";

    /// <summary>The LIS is advised not to release an assay's results automatically.</summary>
    public const string StopStarted = "dxdecision.stop.started";
    public const string StopLifted = "dxdecision.stop.lifted";

    public static IReadOnlyList<string> All { get; } =
    [
        AssessmentUpdated,
        AssessmentWithdrawn,
        AssessmentOverdue,
        AssessmentErased,
        AlarmRaised,
        AlarmUpdated,
        AlarmAcknowledged,
        AlarmCleared,
        IncidentOpened,
        IncidentUpdated,
        IncidentClosed,
        StopStarted,
        StopLifted,
    ];
}

/// <param name="Decision"><c>rule-out</c>, <c>test</c> or <c>treat</c>.</param>
/// <param name="PreviousDecision">Null for a new episode.</param>
public sealed record AssessmentChanged(
    string Id,
    string Patient,
    string Pathway,
    int Revision,
    DateTime EpisodeStart,
    double Probability,
    string Decision,
    string? PreviousDecision
);
