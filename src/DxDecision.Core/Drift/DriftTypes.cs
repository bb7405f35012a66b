using DxDecision.Core.Assessments;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Drift;

public enum DriftSignal
{
    Sensitivity,
    Specificity,
    Positivity,
    Values,
}

public enum Trend
{
    Falling,
    Rising,
}

/// <summary>The operator sets how rare false alarms should be; the control limits follow.</summary>
public sealed record DriftSettings
{
    public const int LeastBaseline = 500;

    /// <summary>Verified diseased (or disease-free) cases for each false alarm of a sensitivity (or specificity) chart.</summary>
    public int CasesPerFalseAlarm { get; init; } = 5_000;

    /// <summary>Results for each false alarm of a positivity or values chart.</summary>
    public int ResultsPerFalseAlarm { get; init; } = 50_000;

    /// <summary>How many results the positivity and values charts learn from.</summary>
    public int BaselineResults { get; init; } = LeastBaseline;

    /// <summary>Null when the settings can be used.</summary>
    public string? Mistake() =>
        CasesPerFalseAlarm is < 100 or > 100_000_000 || ResultsPerFalseAlarm is < 100 or > 100_000_000
            ? "A false-alarm rate must be one in 100 to 100,000,000."
        : BaselineResults is < LeastBaseline or > 20_000 ? $"A baseline takes {LeastBaseline} to 20,000 results."
        : null;
}

/// <summary>One tallied result, as the monitor reads it. What is unknown is the empty string.</summary>
/// <param name="Score">The value's rank order, for a quantitative result.</param>
public readonly record struct MonitoredResult(
    DateTimeOffset Time,
    string Lot,
    string Device,
    int PretestBand,
    TestResult Result,
    Truth Truth,
    double? Score,
    double? ClaimedSensitivity,
    double? ClaimedSpecificity
);

/// <summary>What a person decided, placed among the results so that a replay repeats it.</summary>
/// <param name="After">It takes effect after the results up to this time.</param>
/// <param name="Ends">The alarm that is cleared; null when a baseline is accepted, which ends all the signal's alarms.</param>
/// <param name="Baseline">The accepted sensitivity or specificity. Positivity and values learn theirs anew.</param>
public sealed record MonitorAction(
    DriftSignal Signal,
    DateTimeOffset After,
    Scope? Ends,
    Trend? Trend,
    double? Baseline
);

/// <summary>One lot, one device, or with neither, the assay as a whole.</summary>
public readonly record struct Scope(string? Lot, string? Device)
{
    public bool Covers(string lot, string device) => (Lot ?? lot) == lot && (Device ?? device) == device;

    /// <summary>Some result could lie in both.</summary>
    public bool Meets(Scope other) => Covers(other.Lot ?? Lot ?? "", other.Device ?? Device ?? "");
}

/// <summary>One result's part in one chart.</summary>
/// <param name="Evidence">The log-likelihood ratio of a change against none.</param>
/// <param name="Observed">Summed and divided by the sum of <paramref name="Weight"/>, it estimates the signal.</param>
/// <param name="Expected">The signal's baseline for this result.</param>
public readonly record struct Step(
    DriftSignal Signal,
    Trend Trend,
    double Evidence,
    double Limit,
    double Observed,
    double Weight,
    double Expected
);

/// <summary>A change that the charts have found. Times are those of results, not of the clock.</summary>
/// <param name="Since">The estimated start.</param>
/// <param name="Baseline">A share; for values, the baseline's median.</param>
/// <param name="Estimate">The same figure since the start. Having been picked for being extreme, it overstates the change at first.</param>
/// <param name="Shift">For values, the change in standard deviations of their normal scores.</param>
public sealed record DriftFinding(
    DriftSignal Signal,
    Trend Trend,
    Scope Scope,
    DateTimeOffset Since,
    DateTimeOffset DetectedAt,
    DateTimeOffset? EndedAt,
    long Results,
    double Baseline,
    double Estimate,
    double? Shift
);
