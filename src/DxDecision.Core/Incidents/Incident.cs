using System.Text.Json.Serialization;
using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Incidents;

public enum IncidentState
{
    Open,
    Acknowledged,
    Closed,
}

/// <param name="By">Null when the service did it.</param>
public sealed record IncidentChange(DateTime At, IncidentState State, string? By, string Reason);

/// <summary>
/// One cause, as people handle it. Its alarms are the evidence. Its JSON form is public, and times are in UTC.
/// </summary>
public sealed record Incident
{
    public required string Id { get; init; }

    public string Pathway => Lead.Pathway;

    public string Test => Lead.Test;

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? Lot => Lead.Lot;

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? Device => Lead.Device;

    /// <summary>The estimated start of the fault.</summary>
    public DateTime Since => Lead.Since;

    /// <summary>The time of the last result that it covers; null while any of its alarms is open.</summary>
    public DateTime? Until => Evidence.Any(alarm => alarm.IsOpen) ? null : Evidence.Max(alarm => alarm.Until);

    public IncidentState State { get; init; }

    /// <summary>The ids of its alarms.</summary>
    public IEnumerable<string> Alarms => Evidence.Select(alarm => alarm.Id);

    public string Summary => Lead.Summary;

    public required DateTime OpenedAt { get; init; }

    /// <summary>Rises with each event.</summary>
    public int Revision => History.Count;

    public IReadOnlyList<IncidentChange> History { get; init; } = [];

    /// <summary>At least one alarm.</summary>
    [JsonIgnore]
    public IReadOnlyList<Alarm> Evidence { get; init; } = [];

    /// <summary>
    /// The alarm that says most about the cause: one that still stands, then one that names a lot or a device. Values
    /// date a fault better than outcomes do, since every result has one.
    /// </summary>
    [JsonIgnore]
    public Alarm Lead =>
        Evidence
            .OrderByDescending(alarm => alarm.IsOpen || alarm.KeepsWarnings)
            .ThenByDescending(alarm => alarm.Scope != default)
            .ThenByDescending(alarm => alarm.Signal == DriftSignal.Values)
            .ThenBy(alarm => alarm.Since)
            .ThenBy(alarm => alarm.Id, StringComparer.Ordinal)
            .First();

    [JsonIgnore]
    public AssayName Assay => new(Pathway, Test);

    /// <summary>Some patients' results are still in doubt because of it.</summary>
    [JsonIgnore]
    public bool CastsDoubt => Evidence.Any(alarm => alarm.CastsDoubt);

    /// <summary>
    /// The alarms whose results make up the recall list. Once none casts doubt, the list stays as a record.
    /// </summary>
    [JsonIgnore]
    public IEnumerable<Alarm> Recalled =>
        CastsDoubt ? Evidence.Where(alarm => alarm.CastsDoubt) : Evidence.Where(alarm => alarm.IsAboutValues);

    /// <summary>
    /// The time of the last result that has the bias; null while it goes on. An alarm that waits for diagnoses can stay
    /// open long after the values have recovered, so without a lot only the alarms of the leading signal count.
    /// </summary>
    [JsonIgnore]
    public DateTime? BiasUntil
    {
        get
        {
            var lead = Lead;
            var dating = Evidence.Where(alarm => lead.Lot is not null || alarm.Signal == lead.Signal).ToList();
            return dating.Exists(alarm => alarm.IsOpen) ? null : dating.Max(alarm => alarm.Until);
        }
    }

    public static Incident Of(Alarm first, DateTimeOffset now) =>
        new Incident
        {
            Id = StableId.Of("incident", first.Id, $"{now.UtcTicks}"),
            OpenedAt = first.RaisedAt,
            Evidence = [first],
        }.Moved(IncidentState.Open, now, null, first.Summary);

    /// <summary>
    /// Whether a result is of the lot, device and time that the evidence points to. An alarm may doubt more than these.
    /// </summary>
    public bool HasBias(string? lot, string? device, DateTime time)
    {
        var lead = Lead;
        var hasBegun = lead.Lot is not null || time >= lead.Since;
        var hasEnded = time > BiasUntil;
        return hasBegun && !hasEnded && lead.Scope.Covers(lot ?? "", device ?? "");
    }

    public Incident Moved(IncidentState state, DateTimeOffset at, string? by, string reason) =>
        this with
        {
            State = state,
            History = [.. History, new(at.UtcDateTime, state, by, reason)],
        };

    /// <summary>With this alarm added, or in place of its earlier self.</summary>
    public Incident With(Alarm alarm) =>
        this with
        {
            Evidence = [.. Evidence.Where(other => other.Id != alarm.Id).Append(alarm).OrderBy(own => own.RaisedAt)],
        };

    /// <summary>
    /// Whether an alarm points to the same cause as this incident's other alarms. True if it has no other.
    /// </summary>
    public bool Explains(Alarm alarm)
    {
        var rest = this with { Evidence = [.. Evidence.Where(other => other.Id != alarm.Id)] };
        return rest.Evidence.Count == 0
            || (rest.Lead.Scope.Meets(alarm.Scope) && rest.Evidence.Any(other => Causes.AreSame(alarm, other)));
    }

    /// <summary>
    /// In the state that its alarms leave it in. A real fault is closed only by a person, since its patients outlast
    /// it.
    /// </summary>
    public Incident Settled(DateTimeOffset now)
    {
        var open = Evidence.Where(alarm => alarm.IsOpen).ToList();
        var last = Evidence.SelectMany(alarm => alarm.History).MaxBy(change => change.At);
        if (State != IncidentState.Closed && open.Count == 0 && !CastsDoubt)
        {
            return Moved(IncidentState.Closed, now, last?.By, last?.Reason ?? "Its alarms have ended.");
        }

        var isTakenUp = open.Count > 0 && open.TrueForAll(alarm => alarm.State == AlarmState.Acknowledged);
        return State == IncidentState.Open && isTakenUp
            ? Moved(IncidentState.Acknowledged, now, last?.By, last?.Reason ?? "")
            : this;
    }
}
