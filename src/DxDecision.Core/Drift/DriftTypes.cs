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
    public static bool IsLearned(this DriftSignal signal) => !signal.NeedsOutcomes() && signal != DriftSignal.Volume;
}

/// <summary>Where and when a result was measured. What is unknown is the empty string.</summary>
public readonly record struct Origin(DateTimeOffset Time, string Lot, string Device);

/// <summary>One tallied result with its outcome. What is unknown is the empty string.</summary>
public readonly record struct MonitoredResult(
    DateTimeOffset Time,
    string Lot,
    string Device,
    int PretestBand,
    TestResult Result,
    Truth Truth,
    double? ClaimedSensitivity,
    double? ClaimedSpecificity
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

/// <summary>One lot, one device, or with neither, the assay as a whole.</summary>
public readonly record struct Scope(string? Lot, string? Device)
{
    [JsonIgnore]
    public string Where =>
        (Lot, Device) switch
        {
            (not null, _) => $"lot {Lot}",
            (_, not null) => $"device {Device}",
            _ => "the assay as a whole",
        };

    public bool Covers(string lot, string device) => (Lot ?? lot) == lot && (Device ?? device) == device;

    public bool Covers(Origin origin) => Covers(origin.Lot, origin.Device);

    /// <summary>Some result could lie in both.</summary>
    public bool Meets(Scope other) => Covers(other.Lot ?? Lot ?? "", other.Device ?? Device ?? "");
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
);

/// <summary>How far one signal's baseline has come.</summary>
/// <param name="Learned">How many results, or verified cases, it rests on.</param>
/// <param name="Baseline">Learned or accepted; null until there is one.</param>
public sealed record SignalProgress(DriftSignal Signal, long Learned, int Needed, double? Baseline)
{
    public bool IsAccepted { get; init; }
}
