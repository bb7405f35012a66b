using System.Text.Json.Serialization;
using DxDecision.Core.Assessments;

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
    public required string Id { get; init; }

    public required string Pathway { get; init; }

    public required string Test { get; init; }

    public required DriftSignal Signal { get; init; }

    public required Trend Trend { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? Lot { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? Device { get; init; }

    /// <summary>The estimated start of the change.</summary>
    public DateTime Since { get; init; }

    /// <summary>The time of the result with which a chart crossed its limit.</summary>
    public DateTime DetectedAt { get; init; }

    /// <summary>The time of the last result that it covers; null while it is open.</summary>
    public DateTime? Until { get; init; }

    public required DateTime RaisedAt { get; init; }

    public AlarmState State { get; init; }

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

    [JsonIgnore]
    public Scope Scope => new(Lot, Device);

    [JsonIgnore]
    public string Where =>
        Lot is not null ? $"lot {Lot}"
        : Device is not null ? $"device {Device}"
        : "the assay as a whole";

    public string Summary =>
        Signal switch
        {
            DriftSignal.Values =>
                $"Values {Verb} by about {Math.Abs(Shift ?? 0):0.0} SD in {Where}, from a median of {Explainer.Figure(Baseline)} to about {Explainer.Figure(Estimate)}.",
            _ =>
                $"{Signal} {Verb} in {Where}, from {Explainer.Percent(Baseline)} to about {Explainer.Percent(Math.Round(Estimate, 2))}.",
        };

    public string? Caution =>
        Signal > DriftSignal.Specificity
            ? "A change in the patients who are tested can also move this signal."
            : "Where not every patient is verified, the estimate is the most favourable that the data allow.";

    private string Verb => Trend == Trend.Rising ? "rose" : "fell";

    /// <summary>With what the charts now say of it.</summary>
    public Alarm Showing(DriftFinding finding) =>
        this with
        {
            Lot = finding.Scope.Lot,
            Device = finding.Scope.Device,
            Since = finding.Since.UtcDateTime,
            DetectedAt = finding.DetectedAt.UtcDateTime,
            Results = finding.Results,
            Baseline = finding.Baseline,
            Estimate = finding.Estimate,
            Shift = finding.Shift,
        };

    public Alarm Moved(AlarmState state, DateTimeOffset at, string? by, string reason) =>
        this with
        {
            State = state,
            Revision = Revision + 1,
            History = [.. History, new(at.UtcDateTime, state, by, reason)],
        };

    /// <summary>The same cause, though a correction or a late outcome may have moved its dates or its scope.</summary>
    public bool Matches(DriftFinding finding) =>
        Signal == finding.Signal
        && Trend == finding.Trend
        && Scope.Meets(finding.Scope)
        && !(Until < finding.Since.UtcDateTime)
        && !(finding.EndedAt?.UtcDateTime < Since);

    /// <summary>It casts doubt on any result of a named lot, else on those since the start.</summary>
    public bool Doubts(string test, string? lot, string? device, DateTime time) =>
        Test == test && Scope.Covers(lot ?? "", device ?? "") && (Lot is not null || time >= Since);

    /// <summary>Adds a warning for each result that an open alarm doubts.</summary>
    public static Assessment Warn(Assessment assessment, IReadOnlyCollection<Alarm> open)
    {
        List<Warning> warnings =
        [
            .. from evidence in assessment.Evidence
            let alarms = open.Where(alarm =>
                    alarm.Pathway == assessment.Pathway
                    && alarm.Doubts(evidence.Test, evidence.Lot, evidence.Device, evidence.Time)
                )
                .ToList()
            where alarms.Count > 0
            select new Warning(
                WarningCodes.AssayDrift,
                $"The {evidence.Title} result may be wrong: lab QA has an open alarm. {string.Join(' ', alarms.Select(alarm => alarm.Summary))}"
            ),
        ];
        var diagnosisFirst = warnings
            .Concat(assessment.Warnings)
            .OrderByDescending(warning => WarningCodes.TellsOfDiagnosis(warning.Code));
        return warnings.Count == 0 ? assessment : assessment with { Warnings = [.. diagnosisFirst] };
    }
}
