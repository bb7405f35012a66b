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

/// <summary>What an incident turned out to be. Only a fault casts doubt. The names are stored.</summary>
public enum IncidentFinding
{
    Fault,
    FalseAlarm,

    /// <summary>The new level is the true one.</summary>
    NewBaseline,

    /// <summary>The results, as they now stand, no longer support its alarms.</summary>
    Corrected,

    /// <summary>Results were missing or unusable for a time. That casts no doubt on the rest.</summary>
    Passed,
}

/// <param name="By">Null when the service did it.</param>
public sealed record IncidentChange(DateTime At, IncidentState State, string? By, string Reason)
{
    /// <summary>What the incident is taken for from here on; null while nobody has said.</summary>
    public IncidentFinding? Finding { get; init; }

    /// <summary>The periods that stood before, if this change moved them.</summary>
    public IReadOnlyList<FaultPeriod>? Before { get; init; }
}

/// <summary>
/// One fault, as people handle it. It alone says which results are in doubt; its alarms are only evidence. Its JSON form
/// is public, and times are in UTC.
/// </summary>
public sealed record Incident
{
    public required string Id { get; init; }

    public string Pathway => Assay.Pathway;

    public string Test => Assay.Test;

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? Lot => Main.Lot;

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? Device => Main.Device;

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? Site => Main.Site;

    /// <summary>The ward whose specimens it lies in, if no alarm blames the assay.</summary>
    public string? Ward => Witnesses.Count == 0 ? Lead?.Ward : null;

    /// <summary>The fault's earliest likely start.</summary>
    public DateTime Since => Weightiest.Min(period => period.Since);

    /// <summary>Its latest likely end; null while it may be going on.</summary>
    public DateTime? Until =>
        Weightiest.Any(period => period.Until is null) ? null : Weightiest.Max(period => period.Until);

    public FaultSize? Bias => Main.Bias;

    /// <summary>The shift is shown to lie within the allowable bias, so nobody is recalled or warned.</summary>
    public bool Tolerable => Periods.All(period => period.Tolerable);

    public IncidentState State => History[^1].State;

    public IncidentFinding? Finding => History[^1].Finding;

    /// <summary>The ids of its alarms.</summary>
    public IEnumerable<string> Alarms => Evidence.Select(alarm => alarm.Id);

    public string Summary =>
        this switch
        {
            { OpenedFor: not null } => History[0].Reason,
            { IsSilence: true, Evidence.Count: > 1 } => $"{Evidence.Count} assays went quiet together. {Lead!.Summary}",
            _ => Lead!.Summary,
        };

    public required DateTime OpenedAt { get; init; }

    /// <summary>Rises with each event.</summary>
    public int Revision => History.Count;

    public IReadOnlyList<FaultPeriod> Periods => Estimate.Periods;

    public FaultBounds Set { get; init; } = FaultBounds.None;

    /// <summary>At least one change.</summary>
    public IReadOnlyList<IncidentChange> History { get; init; } = [];

    /// <summary>Empty only if a person opened it.</summary>
    [JsonIgnore]
    public IReadOnlyList<Alarm> Evidence { get; init; } = [];

    /// <summary>The assay that a person opened it for; null when an alarm did.</summary>
    [JsonIgnore]
    public AssayName? OpenedFor { get; init; }

    /// <summary>An earlier release opened it. It doubts all that its alarms did, so that an upgrade shortens no list.</summary>
    [JsonIgnore]
    public bool KeepsAlarmPeriods { get; init; }

    /// <summary>Until the results have been read for it, its alarms' own periods stand.</summary>
    [JsonIgnore]
    public FaultEstimate Estimate
    {
        get => field ?? FaultEstimator.WithoutResults(this);
        init;
    }

    /// <summary>
    /// The alarm that says most about the cause: one that still stands, then one that names a lot or a device. Values
    /// date a fault better than outcomes do, since every result has one.
    /// </summary>
    [JsonIgnore]
    public Alarm? Lead => Ranked(Evidence).FirstOrDefault();

    [JsonIgnore]
    public AssayName Assay => OpenedFor ?? new(Lead!.Pathway, Lead.Test);

    /// <summary>Every name under which its assay is known; for a silence, those of all its assays.</summary>
    [JsonIgnore]
    public IEnumerable<AssayName> Names => Evidence.SelectMany(alarm => alarm.Names).Prepend(Assay).Distinct();

    [JsonIgnore]
    public string Where =>
        this switch
        {
            { IsSilence: true, Evidence.Count: > 1 } => $"with {Evidence.Count - 1} other assays",
            { Ward: not null } => $"ward {Ward}",
            _ => Main.Where,
        };

    [JsonIgnore]
    public bool IsSilence => Lead?.Signal == DriftSignal.Volume;

    /// <summary>The alarms about values that still stand, the most telling first. Once none does, all of them.</summary>
    [JsonIgnore]
    public IReadOnlyList<Alarm> Witnesses
    {
        get
        {
            // A rejected run that proved to be none leaves a note, and no list.
            var all = Ranked(
                    Evidence.Where(alarm =>
                        alarm is { IsAboutValues: true } and not { Signal: DriftSignal.Control, IsRetracted: true }
                    )
                )
                .ToList();
            return all.Exists(alarm => alarm.Stands) ? all.FindAll(alarm => alarm.Stands) : all;
        }
    }

    /// <summary>The results on its recall list. Once it is found to be no fault, the list stays as a record.</summary>
    [JsonIgnore]
    public IReadOnlyList<Doubt> Recalled =>
        OpenedFor is null && Witnesses.Count == 0 && !Set.PicksResults
            ? []
            : [.. Periods.Where(period => !period.Tolerable).Select(period => period.Doubt)];

    /// <summary>The results that are in doubt because of it, whether it is closed or not.</summary>
    [JsonIgnore]
    public IReadOnlyList<Doubt> Doubts => Finding is null or IncidentFinding.Fault ? Recalled : [];

    [JsonIgnore]
    public bool CastsDoubt => Doubts.Count > 0;

    private FaultPeriod Main => Weightiest[0];

    private IReadOnlyList<FaultPeriod> Weightiest =>
        Tolerable ? Periods : [.. Periods.Where(period => !period.Tolerable)];

    public static Incident Of(Alarm first, DateTimeOffset now) =>
        new()
        {
            Id = StableId.Of("incident", first.Id, $"{now.UtcTicks}"),
            OpenedAt = first.RaisedAt,
            Evidence = [first],
            History = [new(now.UtcDateTime, IncidentState.Open, null, first.Summary)],
        };

    public static Incident ByHand(AssayName assay, FaultBounds bounds, SignOff signature, DateTimeOffset now) =>
        new()
        {
            Id = StableId.Of("incident", $"{Guid.NewGuid()}"),
            OpenedAt = now.UtcDateTime,
            OpenedFor = assay,
            Set = bounds,
            History = [new(now.UtcDateTime, IncidentState.Open, signature.By, signature.Reason)],
        };

    /// <summary>Null when no active file lists it any more.</summary>
    public WatchedAssay? AssayIn(PathwaySet pathways) =>
        (Lead?.Names ?? []).Prepend(Assay).Select(pathways.FindAssay).FirstOrDefault(assay => assay is not null);

    /// <summary>It may touch a site's results. Null stands for any.</summary>
    public bool Reaches(string? site) => site is null || Periods.Any(period => (period.Site ?? site) == site);

    /// <summary>The period whose bias a result has: one that has a bias before one that has none.</summary>
    public FaultPeriod? PeriodOf(string? lot, string? device, string? site, DateTime time) =>
        Periods
            .Where(period => !period.Tolerable && period.Doubt.Covers(lot, device, site, time))
            .OrderBy(period => period.BiasOf(lot) is null)
            .FirstOrDefault();

    /// <summary>With one more line of history. It keeps its finding unless it is given another.</summary>
    public Incident Moved(IncidentState state, DateTimeOffset at, string? by, string reason) =>
        Found(Finding, state, at, by, reason);

    public Incident Found(
        IncidentFinding? finding,
        IncidentState state,
        DateTimeOffset at,
        string? by,
        string reason
    ) => this with { History = [.. History, new(at.UtcDateTime, state, by, reason) { Finding = finding }] };

    /// <summary>With this alarm added, or in place of its earlier self.</summary>
    public Incident With(Alarm alarm) =>
        this with
        {
            Evidence = [.. Evidence.Where(other => other.Id != alarm.Id).Append(alarm).OrderBy(own => own.RaisedAt)],
        };

    /// <summary>It is about results of a period, or was at its end, or was being handled in it.</summary>
    public bool Concerns(DateTimeOffset start, DateTimeOffset end)
    {
        var periods = Periods.Concat(AsOf(end)?.Periods ?? []);
        var touchesResults = periods.Any(period => period.Since <= end && !(period.Until < start));
        var wasOpen = AsOf(start) is { State: not IncidentState.Closed };
        return touchesResults || wasOpen || History.Any(change => change.At >= start && change.At <= end);
    }

    /// <summary>As it was recorded by some time; null if it had not been opened.</summary>
    public Incident? AsOf(DateTimeOffset time)
    {
        var known = History.TakeWhile(change => change.At <= time).ToList();
        var raised = Evidence.Where(alarm => alarm.RaisedAt <= time).ToList();
        var periods = History.Skip(known.Count).FirstOrDefault(change => change.Before is not null)?.Before;
        return known.Count == 0
            ? null
            : this with
            {
                History = known,
                Evidence = raised.Count > 0 || OpenedFor is not null ? raised : Evidence,
                Estimate = Estimate with { Periods = periods ?? Periods },
            };
    }

    private static IEnumerable<Alarm> Ranked(IEnumerable<Alarm> alarms) =>
        alarms
            .OrderByDescending(alarm => alarm.Stands)
            .ThenByDescending(alarm => alarm.Scope != default)
            .ThenByDescending(alarm => alarm.Signal == DriftSignal.Values)
            .ThenBy(alarm => alarm.Since)
            .ThenBy(alarm => alarm.Id, StringComparer.Ordinal);
}
