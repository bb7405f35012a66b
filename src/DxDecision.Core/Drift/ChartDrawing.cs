using DxDecision.Core.Pathways;

namespace DxDecision.Core.Drift;

public enum ChartState
{
    Watching,

    /// <summary>It has not yet seen enough results for a baseline, and cannot raise an alarm.</summary>
    Learning,

    /// <summary>The pathway makes no claim, and none has been accepted.</summary>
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

public sealed record ChartSet(IReadOnlyList<ControlChart> Charts, IReadOnlyList<LotStart> Lots);

/// <summary>Draws the CUSUM of the results in one scope and period. Unlike the monitor's own, it goes on through an alarm.</summary>
public sealed class ChartDrawing(Scope scope, DateTimeOffset? from, DateTimeOffset? to)
{
    private const int MaxPoints = 200;
    private readonly Dictionary<(DriftSignal Signal, Trend Trend), List<ChartPoint>> lines = [];
    private readonly Dictionary<string, DateTime> lots = [];

    public void Add(MonitoredResult result, Step step)
    {
        if (result.Time >= from && result.Time <= to && scope.Covers(result.Lot, result.Device))
        {
            var line = lines.TryGetValue((step.Signal, step.Trend), out var known)
                ? known
                : lines[(step.Signal, step.Trend)] = [];
            line.Add(
                new(
                    result.Time.UtcDateTime,
                    Math.Clamp((line.Count == 0 ? 0 : line[^1].Level) + (step.Evidence / step.Limit), 0, 2)
                )
            );
            lots.TryAdd(result.Lot, result.Time.UtcDateTime);
        }
    }

    public ChartSet Finish(Pathway pathway, TestDefinition test, AssayMonitor monitor, DriftSettings settings) =>
        new(
            [
                .. Enum.GetValues<DriftSignal>()
                    .Where(signal => signal != DriftSignal.Values || test.Reader.IsQuantitative)
                    .Select(signal =>
                    {
                        var (learned, baseline) = monitor.BaselineOf(signal);
                        var isClaimed =
                            !pathway.IsReference(test)
                            && test.Performances.Any(performance => performance.Sensitivity is not null);
                        var (state, note) = (signal > DriftSignal.Specificity, baseline) switch
                        {
                            (true, null) => (
                                ChartState.Learning,
                                $"Still learning: {learned} of {settings.BaselineResults} results. It cannot raise an alarm yet."
                            ),
                            (true, _) => (
                                ChartState.Watching,
                                $"Against a baseline learned from {learned} results. A change in the patients can also move it."
                            ),
                            (false, not null) => (ChartState.Watching, "Against a locally accepted baseline."),
                            _ when isClaimed => (ChartState.Watching, "Against the pathway's claim."),
                            _ => (
                                ChartState.NoBaseline,
                                "Not watched: the pathway makes no claim at the cutoff. State one, or accept a local baseline."
                            ),
                        };
                        return new ControlChart(
                            signal,
                            state,
                            baseline,
                            note,
                            [
                                .. lines
                                    .Where(line => line.Key.Signal == signal)
                                    .Select(line => new ChartLine(line.Key.Trend, Thin(line.Value))),
                            ]
                        );
                    }),
            ],
            [.. lots.Where(lot => lot.Key.Length > 0).Select(lot => new LotStart(lot.Key, lot.Value))]
        );

    // The highest point of each stretch, so that no crossing is lost.
    private static List<ChartPoint> Thin(List<ChartPoint> points) =>
        [
            .. points
                .Chunk(1 + (points.Count / MaxPoints))
                .Select(some => some.MaxBy(point => point.Level))
                .Select(point => point with { Level = Math.Round(point.Level, 3) }),
        ];
}
