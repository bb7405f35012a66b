using System.Text.Json.Serialization;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Drift;

public enum AlarmState
{
    Raised,
    Acknowledged,
    Cleared,
    BaselineAccepted,
}

/// <param name="By">Null when the service did it.</param>
public sealed record AlarmChange(DateTime At, AlarmState State, string? By, string Reason);

/// <summary>A drift finding as people handle it. Its JSON form is public and stored. Times are in UTC.</summary>
public sealed record Alarm
{
    private const int PresentCharts = 2;

    public required string Id { get; init; }

    public required string Pathway { get; init; }

    public required string Test { get; init; }

    /// <summary>The assay's names in other files, when several list it.</summary>
    public IReadOnlyList<AssayName>? AlsoListedAs { get; init; }

    /// <summary>The edition of the charts that last found it. Alarms of the first release have none.</summary>
    public int? Charts { get; init; }

    public required DriftSignal Signal { get; init; }

    public required Trend Trend { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? Lot { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? Device { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? Site { get; init; }

    /// <summary>The change lies in one ward's specimens, so it is not the assay's.</summary>
    public string? Ward { get; init; }

    public ShapeFault? Shape { get; init; }

    /// <summary>What its signal needs beside its figures: a group of patients, an earlier lot, or the rules that were broken.</summary>
    public string? Detail { get; init; }

    /// <summary>The estimated start of the change.</summary>
    public DateTime Since { get; init; }

    /// <summary>The time of the result with which a chart crossed its limit.</summary>
    public DateTime DetectedAt { get; init; }

    /// <summary>The time of the last result that it covers; null while it is open.</summary>
    public DateTime? Until { get; init; }

    public required DateTime RaisedAt { get; init; }

    public AlarmState State { get; init; }

    /// <summary>
    /// It has ended, but the fault was real, so it still <see cref="Stands"/>.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool KeepsWarnings { get; init; }

    /// <summary>The results, or verified cases, behind <see cref="Estimate"/>.</summary>
    public long Results { get; init; }

    public double Baseline { get; init; }

    public double Estimate { get; init; }

    public double? Shift { get; init; }

    /// <summary>Rises with each event.</summary>
    public int Revision { get; init; }

    public IReadOnlyList<AlarmChange> History { get; init; } = [];

    [JsonIgnore]
    public bool IsOpen => State is AlarmState.Raised or AlarmState.Acknowledged;

    /// <summary>
    /// It says that the assay gave wrong values. Missing or unusable results cast no doubt on the rest, nor does a change
    /// in one ward. Of two lots that differ, a person must say which is wrong.
    /// </summary>
    [JsonIgnore]
    public bool IsAboutValues =>
        Signal is not (DriftSignal.Volume or DriftSignal.Unusable or DriftSignal.LotStep) && Ward is null;

    /// <summary>It is evidence of a fault: it is open, or ended without being taken for false.</summary>
    [JsonIgnore]
    public bool Stands => IsOpen || KeepsWarnings;

    [JsonIgnore]
    public IEnumerable<AssayName> Names => (AlsoListedAs ?? []).Prepend(new(Pathway, Test));

    [JsonIgnore]
    public Scope Scope => new(Lot, Device) { Site = Site, Ward = Ward };

    [JsonIgnore]
    public string Where => Scope.Where;

    public string Summary => AlarmWords.Summary(this);

    public string? Caution => AlarmWords.Caution(this);

    /// <summary>
    /// It may be retracted when a replay no longer finds it. Other charts cannot overrule what an earlier release saw
    /// in the values, nor an alarm of that release that a person has taken up.
    /// </summary>
    [JsonIgnore]
    public bool IsRetractable => Charts is not null || (Signal.NeedsOutcomes() && State == AlarmState.Raised);

    /// <summary>The service ended it, and took its warnings away, since the results no longer support it.</summary>
    [JsonIgnore]
    public bool IsRetracted => !IsOpen && !KeepsWarnings && History is [.., { By: null }];

    /// <param name="names">The assay's own name, then those that it has in other files.</param>
    /// <param name="last">The time of the last result before the silence.</param>
    public static Alarm OfSilence(
        string id,
        IReadOnlyList<AssayName> names,
        DateTimeOffset last,
        DateTimeOffset tooLongAt,
        DateTimeOffset now
    ) =>
        (
            New(id, names, DriftSignal.Volume, Trend.Falling, now) with
            {
                Since = last.UtcDateTime,
                DetectedAt = tooLongAt.UtcDateTime,
            }
        ).Moved(AlarmState.Raised, now, null, "No result has come for too long.");

    /// <summary>One that has no figures yet, and has not been raised.</summary>
    /// <param name="names">The assay's own name, then those that it has in other files.</param>
    public static Alarm New(
        string id,
        IReadOnlyList<AssayName> names,
        DriftSignal signal,
        Trend trend,
        DateTimeOffset now
    ) =>
        new()
        {
            Id = id,
            Pathway = names[0].Pathway,
            Test = names[0].Test,
            AlsoListedAs = names.Count > 1 ? [.. names.Skip(1)] : null,
            Charts = PresentCharts,
            Signal = signal,
            Trend = trend,
            RaisedAt = now.UtcDateTime,
        };

    /// <summary>With what the charts now say of it.</summary>
    public Alarm Showing(DriftFinding finding) =>
        this with
        {
            Lot = finding.Scope.Lot,
            Device = finding.Scope.Device,
            Site = finding.Scope.Site,
            Ward = finding.Scope.Ward,
            Shape = finding.Shape,
            Detail = finding.Detail,
            Since = finding.Since.UtcDateTime,
            DetectedAt = finding.DetectedAt.UtcDateTime,
            Results = finding.Results,
            Baseline = finding.Baseline,
            Estimate = finding.Estimate,
            Shift = finding.Shift,
            Charts = PresentCharts,
        };

    public Alarm Moved(AlarmState state, DateTimeOffset at, string? by, string reason) =>
        this with
        {
            State = state,
            Revision = Revision + 1,
            History = [.. History, new(at.UtcDateTime, state, by, reason)],
        };

    /// <summary>The same cause, though a correction or a late outcome may have moved its dates or its scope.</summary>
    public bool Matches(DriftFinding finding) => Scope.Meets(finding.Scope) && Coincides(finding);

    /// <summary>The same change at the same time, whichever lot or device it is put down to.</summary>
    public bool Coincides(DriftFinding finding)
    {
        var endedBeforeFinding = Until is { } until && until < finding.Since.UtcDateTime;
        var beganAfterFinding = finding.EndedAt is { } ended && ended.UtcDateTime < Since;
        var overlapInTime = !endedBeforeFinding && !beganAfterFinding;
        return Signal == finding.Signal && Trend == finding.Trend && overlapInTime;
    }

    public bool Concerns(AssayName assay) => Names.Contains(assay);
}
