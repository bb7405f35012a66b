namespace DxDecision.Core.Drift;

/// <summary>
/// One result's part in the charts of one signal and direction. Evidence is the log-likelihood ratio of a change
/// against none. A change is sized in standard deviations for values, and in log-odds for events.
/// </summary>
public abstract class Step
{
    public required DriftSignal Signal { get; init; }

    public required Trend Trend { get; init; }

    public required Origin Origin { get; init; }

    /// <summary>The sizes of change that are charted, the smallest first.</summary>
    internal abstract IReadOnlyList<double> Sizes { get; }

    /// <summary>What it adds to the estimate of a change.</summary>
    internal abstract Totals Totals { get; }

    /// <summary>What today's earlier results say of the day.</summary>
    internal DayView Day { get; init; } = DayView.None;

    /// <summary>
    /// An alarm doubts it, or the patient's last result, so neither the day nor that result can predict it.
    /// </summary>
    internal bool IsDoubted { get; init; }

    /// <summary>Evidence for drawing a chart that goes on through an alarm, as a share of one size's limit.</summary>
    internal double ShareOfLimit(int size) => LastingEvidence(Sizes[size], offset: 0) / Limit(size);

    internal abstract double Limit(int size);

    /// <summary>Of a change that began at the chart's start.</summary>
    /// <returns>The evidence, and how much of such a change shows in this result.</returns>
    internal abstract (double Evidence, double Exposure) Evidence(double size, Chart chart);

    /// <summary>Of a change that began long ago, on top of one that is known.</summary>
    internal abstract double LastingEvidence(double size, double offset);

    /// <summary>How large a change some totals show, and the standard error of that.</summary>
    internal abstract (double Offset, double Error) OffsetOf(Totals totals);

    /// <summary>
    /// That the signal is back at its baseline: against lying too far on the alarm's side, and on the other.
    /// </summary>
    internal abstract (double Near, double Far) Recovery(Fault fault);
}

/// <summary>Sums over some results, from which a change is estimated.</summary>
/// <param name="Observed">Divided by <paramref name="Weight"/>, it estimates the signal.</param>
/// <param name="Expected">Divided by <paramref name="Count"/>, it is the signal's baseline for these results.</param>
/// <param name="Effect">Toward the chart's direction: deviations, or events.</param>
/// <param name="Information">How many independent results they are worth; for events, how many were expected.</param>
internal readonly record struct Totals(
    long Count,
    double Observed,
    double Weight,
    double Expected,
    double Effect,
    double Information
)
{
    public static Totals Sum(IEnumerable<Totals> parts) =>
        parts.Aggregate(default(Totals), (sum, part) => sum.Plus(part));

    public Totals Plus(Totals other) =>
        new(
            Count + other.Count,
            Observed + other.Observed,
            Weight + other.Weight,
            Expected + other.Expected,
            Effect + other.Effect,
            Information + other.Information
        );
}
