using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;

namespace DxDecision.Benchmarks;

/// <summary>
/// False alarms and delays of the real monitor with its default settings. Each run is a new lab, which learns its own
/// baselines.
/// </summary>
internal static class DriftBenchmark
{
    private const int LotSize = 2_000;
    private const int QuietResults = 12_000;
    private static readonly SimulatedAssay Sound = new();
    private static readonly DriftSignal[] Signals =
    [
        DriftSignal.Sensitivity,
        DriftSignal.Specificity,
        DriftSignal.Positivity,
        DriftSignal.Values,
    ];

    public static void Run(int runs)
    {
        Console.WriteLine(
            "| No change in the assay | Sensitivity | Specificity | Positivity | Values |\n|---|---|---|---|---|"
        );
        FalseAlarms(runs, "All verified", _ => Sound);
        FalseAlarms(runs, "All positives and 10% of negatives verified", _ =>
            Sound with
            {
                LowRiskNegativesVerified = 0.1,
                HighRiskNegativesVerified = 0.1,
            }
        );
        FalseAlarms(runs, "5% of low-risk and 60% of high-risk negatives; a third of values `<x`", _ =>
            Sound with
            {
                LowRiskNegativesVerified = 0.05,
                HighRiskNegativesVerified = 0.6,
                DetectionLimit = 0.65,
            }
        );
        FalseAlarms(
            runs,
            "The same verification, and prevalence doubles half-way",
            index =>
                Sound with
                {
                    LowRiskNegativesVerified = 0.05,
                    HighRiskNegativesVerified = 0.6,
                    PrevalenceFactor = index < QuietResults / 2 ? 1 : 2,
                },
            withoutDiagnoses: false
        );

        Console.WriteLine(
            "\n| Change, with a new lot | Mean delay | Standard error | One alarm, naming the lot |\n|---|---|---|---|"
        );
        Delays(
            runs,
            "Sensitivity 0.95 to 0.80, in diseased cases",
            DriftSignal.Sensitivity,
            Sound with
            {
                Sensitivity = 0.8,
            }
        );
        Delays(
            runs,
            "Specificity 0.90 to 0.80, in disease-free cases",
            DriftSignal.Specificity,
            Sound with
            {
                Specificity = 0.8,
            }
        );
        Delays(runs, "Values up 1 SD, in results", DriftSignal.Values, Sound with { Shift = 1 });
        Delays(runs, "Values up 0.5 SD, in results", DriftSignal.Values, Sound with { Shift = 0.5 });
    }

    private static int Counted(IEnumerable<SimulatedResult> results, DriftSignal signal) =>
        results.Count(result =>
            signal switch
            {
                DriftSignal.Sensitivity => result.Truth == Truth.Diseased,
                DriftSignal.Specificity => result.Truth == Truth.DiseaseFree,
                _ => SimulatedAssay.IndexOf(result.Time) >= DriftSettings.LeastBaseline,
            }
        );

    // Someone clears each false alarm at once, since the next would be judged against it.
    private static int CountClearing(SimulatedResult[] results, DriftSignal signal, List<DriftFinding> findings)
    {
        List<MonitorAction> clears = [];
        while (
            findings
                .Where(found => found.Signal == signal && !(found.DetectedAt <= clears.LastOrDefault()?.After))
                .MinBy(found => found.DetectedAt)
                is { } next
        )
        {
            clears.Add(new(signal, next.DetectedAt, default(Scope), next.Trend, null));
            findings = SimulatedAssay.Findings(results, [.. clears]);
        }

        return clears.Count;
    }

    private static void FalseAlarms(
        int runs,
        string name,
        Func<int, SimulatedAssay> assay,
        bool withoutDiagnoses = true
    )
    {
        var signals = Signals.Where(signal => withoutDiagnoses || signal <= DriftSignal.Specificity).ToList();
        var counts = ParallelEnumerable
            .Range(0, runs)
            .SelectMany(run =>
            {
                var (random, early, late) = (new Random(run), assay(0), assay(QuietResults));
                SimulatedResult[] results =
                [
                    .. Enumerable
                        .Range(0, QuietResults)
                        .Select(i => (i < QuietResults / 2 ? early : late).Draw(random, i, $"{i / LotSize}")),
                ];
                var findings = SimulatedAssay.Findings(results);
                return signals.ConvertAll(signal =>
                    (
                        Signal: signal,
                        Alarms: CountClearing(results, signal, findings),
                        Cases: (long)Counted(results, signal)
                    )
                );
            })
            .ToLookup(count => count.Signal);
        var rates = Signals.Select(signal =>
            !counts.Contains(signal) ? ""
            : counts[signal].Sum(count => count.Alarms) is var alarms
                ? $"{counts[signal].Sum(count => count.Cases) / Math.Max(1, alarms):N0} ({alarms})"
            : ""
        );
        Console.WriteLine($"| {name} | {string.Join(" | ", rates)} |");
    }

    private static void Delays(int runs, string name, DriftSignal signal, SimulatedAssay faulty)
    {
        const int Change = 1_000;
        List<(int Delay, bool Named)> measured =
        [
            .. ParallelEnumerable
                .Range(0, runs * 3 / 2)
                .AsOrdered()
                .Select(run =>
                {
                    var random = new Random(run);
                    SimulatedResult[] results =
                    [
                        .. Enumerable
                            .Range(0, Change + 2_000)
                            .Select(i => i < Change ? Sound.Draw(random, i, "old") : faulty.Draw(random, i, "new")),
                    ];
                    var found = SimulatedAssay.Findings(results).FindAll(finding => finding.Signal == signal);
                    var at =
                        found.Count == 0
                            ? results.Length - 1
                            : SimulatedAssay.IndexOf(found.Min(finding => finding.DetectedAt));

                    // A run with a false alarm before the change measures no delay.
                    return (
                        Delay: at < Change ? -1 : Counted(results[Change..(at + 1)], signal),
                        Named: found is [{ Scope.Lot: "new" }]
                    );
                })
                .Where(run => run.Delay >= 0)
                .Take(runs),
        ];

        var error =
            MathNet.Numerics.Statistics.Statistics.StandardDeviation(measured.Select(run => (double)run.Delay))
            / Math.Sqrt(measured.Count);
        Console.WriteLine(
            $"| {name} | {measured.Average(run => run.Delay):0.0} | {error:0.0} | "
                + $"{measured.Count(run => run.Named) / (double)measured.Count:0.0%} |"
        );
    }
}
