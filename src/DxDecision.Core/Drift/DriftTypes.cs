using System.Text.Json.Serialization;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Drift;

public enum DriftSignal
{
    Sensitivity,
    Specificity,
    Positivity,
    Values,

    /// <summary>Imprecision: more results lie far from what their patients and their neighbours predict.</summary>
    Spread,

    /// <summary>Results that are invalid, equivocal or unreadable.</summary>
    Unusable,

    /// <summary>The assay has gone quiet.</summary>
    Volume,

    /// <summary>An analyser's values have lost their usual shape, though their mean may be as it was.</summary>
    Shape,

    /// <summary>A run of controls was rejected.</summary>
    Control,

    /// <summary>Two lots differed while the first baseline was being learned. Which of them is right is not known.</summary>
    LotStep,
}

public enum Trend
{
    Falling,
    Rising,
}

public static class DriftSignals
{
    /// <summary>
    /// It is charted for a pathway's test from verified outcomes. The others are charted for the assay from all its
    /// results.
    /// </summary>
    public static bool NeedsOutcomes(this DriftSignal signal) =>
        signal is DriftSignal.Sensitivity or DriftSignal.Specificity;

    /// <summary>Its chart learns its baseline from the results.</summary>
    public static bool IsLearned(this DriftSignal signal) =>
        !signal.NeedsOutcomes() && signal.IsReplayed() && signal != DriftSignal.LotStep;

    /// <summary>A <see cref="ChartMonitor"/> finds it in the patients' results.</summary>
    public static bool IsReplayed(this DriftSignal signal) => signal is not (DriftSignal.Volume or DriftSignal.Control);
}

/// <summary>One tallied result with its outcome. What is unknown is the empty string.</summary>
public readonly record struct MonitoredResult(
    DateTimeOffset Time,
    string Lot,
    string Device,
    int PretestBand,
    TestResult Result,
    Truth Truth,
    double? ClaimedSensitivity,
    double? ClaimedSpecificity,
    string Site = ""
);

/// <summary>What a person decided, placed among the results so that a replay repeats it.</summary>
/// <param name="After">It takes effect after the results up to this time.</param>
/// <param name="Ends">
/// The alarm that is cleared; null when a baseline is accepted.
/// </param>
/// <param name="Baseline">The accepted sensitivity or specificity. The other signals learn theirs anew.</param>
public sealed record MonitorAction(
    DriftSignal Signal,
    DateTimeOffset After,
    Scope? Ends,
    Trend? Trend,
    double? Baseline
)
{
    /// <summary>The new baseline ends no alarm. Those that it was accepted for are ended by actions of their own.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool KeepsAlarms { get; init; }
}

/// <summary>A change that the charts have found. Times are those of results, not of the clock.</summary>
/// <param name="Since">The estimated start.</param>
/// <param name="Baseline">A share; for values, the median that these patients should have had.</param>
/// <param name="Estimate">
/// The same figure since the start. Having been picked for being extreme, it overstates the change at first.
/// </param>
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
)
{
    public ShapeFault? Shape { get; init; }

    /// <inheritdoc cref="Alarm.Detail"/>
    public string? Detail { get; init; }
}

/// <summary>How far one signal's baseline has come.</summary>
/// <param name="Learned">How many results, or verified cases, it rests on.</param>
/// <param name="Baseline">Learned or accepted; null until there is one.</param>
public sealed record SignalProgress(DriftSignal Signal, long Learned, int Needed, double? Baseline)
{
    public bool IsAccepted { get; init; }

    /// <summary>For values, one standard deviation around the case mix, in the assay's unit.</summary>
    public double? Spread { get; init; }
}
