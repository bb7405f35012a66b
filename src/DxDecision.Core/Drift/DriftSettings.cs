namespace DxDecision.Core.Drift;

/// <summary>The operator sets how rare false alarms should be; the control limits follow.</summary>
public sealed record DriftSettings
{
    public const int LeastBaseline = 500;

    /// <summary>
    /// Spread and unusable results are charted this much more strictly, so that they add few false alarms.
    /// </summary>
    internal const int RarerSignals = 4;

    // Values and positivity, and the two rarer signals.
    private const double SignalsPerAssay = 2 + (2.0 / RarerSignals);

    /// <summary>
    /// Verified diseased (or disease-free) cases for each false alarm of a sensitivity (or specificity) chart.
    /// </summary>
    public int CasesPerFalseAlarm { get; init; } = 5_000;

    /// <summary>Results for each false alarm of a positivity or values chart.</summary>
    public int ResultsPerFalseAlarm { get; init; } = 50_000;

    /// <summary>
    /// For each assay, over all the signals that need no outcomes. It stands in for <see cref="ResultsPerFalseAlarm"/>.
    /// </summary>
    public double? FalseAlarmsPerYear { get; init; }

    /// <summary>How many results the charts learn from before they can raise an alarm.</summary>
    public int BaselineResults { get; init; } = LeastBaseline;

    /// <summary>Null when the settings can be used.</summary>
    public string? Mistake() =>
        this switch
        {
            { CasesPerFalseAlarm: < 100 or > 100_000_000 } or { ResultsPerFalseAlarm: < 100 or > 100_000_000 } =>
                "A false-alarm rate must be one in 100 to 100,000,000.",
            { FalseAlarmsPerYear: not (null or (>= 0.001 and <= 365)) } =>
                "FalseAlarmsPerYear must be from 0.001 to 365.",
            { BaselineResults: < LeastBaseline or > 20_000 } => $"A baseline takes {LeastBaseline} to 20,000 results.",
            _ => null,
        };

    /// <summary>Results for each false alarm of one signal, for an assay with so many results a year.</summary>
    public double RunLength(double resultsPerYear)
    {
        if (FalseAlarmsPerYear is not { } allowed)
        {
            return ResultsPerFalseAlarm;
        }

        // Rounded up to a step of a quarter, so that the limits need not be solved again for every result.
        var exact = Math.Clamp(resultsPerYear * SignalsPerAssay / allowed, 100, 1e8);
        return Math.Pow(1.25, Math.Ceiling(Math.Log(exact, 1.25)));
    }

    /// <summary>What the limits are set for, in a lab's terms.</summary>
    public double ExpectedPerYear(double resultsPerYear) =>
        resultsPerYear * SignalsPerAssay / RunLength(resultsPerYear);
}
