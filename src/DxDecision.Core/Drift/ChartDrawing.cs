using DxDecision.Core.Pathways;

namespace DxDecision.Core.Drift;

public enum ChartState
{
    Watching,

    /// <summary>It has not yet seen enough results for a baseline, and cannot raise an alarm.</summary>
    Learning,

    /// <summary>There is no claim, no accepted figure, and no verified case to learn from.</summary>
    NoBaseline,
}

/// <param name="Level">The CUSUM as a share of its limit, so 1 is the limit. It is drawn no higher than 2.</param>
public readonly record struct ChartPoint(DateTime Time, double Level);

public sealed record ChartLine(Trend Trend, IReadOnlyList<ChartPoint> Points);

/// <param name="Baseline">Learned or accepted; null where the pathway's claim serves.</param>
public sealed record ControlChart(
    DriftSignal Signal,
    ChartState State,
    double? Baseline,
    string Note,
    IReadOnlyList<ChartLine> Lines
);

public sealed record LotStart(string Lot, DateTime First);

public sealed record ChartSet(AssayStatus Status, IReadOnlyList<ControlChart> Charts, IReadOnlyList<LotStart> Lots);

/// <summary>
/// Draws a CUSUM of the results in one scope and period, for whichever size of lasting change stands highest. Unlike
/// the monitor's own, it goes on through an alarm.
/// </summary>
public sealed class ChartDrawing(Scope scope)
{
    private readonly Dictionary<(DriftSignal Signal, Trend Trend), DrawnLine> lines = [];
    private readonly Dictionary<string, DateTime> lots = [];

    public IReadOnlyList<LotStart> Lots =>
        [
            .. lots.Where(lot => lot.Key.Length > 0)
                .OrderBy(lot => lot.Value)
                .Select(lot => new LotStart(lot.Key, lot.Value)),
        ];

    /// <summary>Takes the steps of a period, both ends included.</summary>
    public Action<Step> Between(DateTimeOffset? from, DateTimeOffset? to) =>
        step =>
        {
            if (step.Origin.Time >= from && step.Origin.Time <= to && scope.Covers(step.Origin))
            {
                Add(step);
            }
        };

    public ControlChart OfOutcomes(SignalProgress progress, Pathway pathway, TestDefinition test)
    {
        if (pathway.IsReference(test))
        {
            return Chart(
                progress.Signal,
                ChartState.NoBaseline,
                null,
                "Not watched: the test is its own reference standard."
            );
        }

        var isClaimed = test.Performances.Any(performance => performance.Sensitivity is not null);
        var (state, note) = progress switch
        {
            { IsAccepted: true } => (ChartState.Watching, "Against a locally accepted baseline."),
            _ when isClaimed => (
                ChartState.Watching,
                "Against the pathway's claim. "
                    + "Where only some patients are verified, also against the test's own record."
            ),
            { Baseline: not null } => (
                ChartState.Watching,
                "There is no claim, so against the test's own record of "
                    + $"{Wording.Count(progress.Learned, "verified case")}."
            ),
            { Learned: > 0 } => (
                ChartState.Learning,
                $"There is no claim, and the test's own record has {progress.Learned} of {progress.Needed} verified "
                    + "cases. It cannot raise an alarm yet."
            ),
            _ => (
                ChartState.NoBaseline,
                "Not watched: there is no claim at the cutoff, and no verified case to learn from."
            ),
        };
        return Chart(progress.Signal, state, isClaimed && !progress.IsAccepted ? null : progress.Baseline, note);
    }

    public ControlChart OfResults(SignalProgress progress) =>
        progress.Baseline is null
            ? Chart(
                progress.Signal,
                ChartState.Learning,
                null,
                $"Still learning: {progress.Learned} of {progress.Needed} results. It cannot raise an alarm yet."
            )
        : progress.Signal == DriftSignal.Shape
            ? Chart(
                progress.Signal,
                ChartState.Watching,
                null,
                $"Each analyser against its own results, once it has given {progress.Needed}. So far that is {progress.Baseline:0}."
            )
        : Chart(
            progress.Signal,
            ChartState.Watching,
            progress.Baseline,
            $"Against a baseline learned from {Wording.Count(progress.Learned, "result")}, "
                + "allowing for what is known of the patients."
        );

    private ControlChart Chart(DriftSignal signal, ChartState state, double? baseline, string note) =>
        new(
            signal,
            state,
            baseline,
            note,
            [
                .. lines
                    .Where(line => line.Key.Signal == signal)
                    .Select(line => new ChartLine(line.Key.Trend, line.Value.Thinned())),
            ]
        );

    private void Add(Step step)
    {
        var time = step.Origin.Time.UtcDateTime;
        var key = (step.Signal, step.Trend);
        if (!lines.TryGetValue(key, out var line))
        {
            line = lines[key] = new(step.Sizes.Count);
        }

        line.Add(step);
        if (!lots.TryGetValue(step.Origin.Lot, out var first) || time < first)
        {
            lots[step.Origin.Lot] = time;
        }
    }
}
