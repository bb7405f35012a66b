using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Benchmarks;

/// <summary>The real monitor with its defaults on real results, beside a plain winsorised EWMA.</summary>
internal static class StreamBenchmark
{
    private const int LeadIn = 4_000;
    private const int Spacing = 400;
    private const int Horizon = 1_200;

    // The first five have targets. The others show that nothing is tuned for an analyte.
    private static readonly (string Analyte, string Bias)[] Faults =
    [
        ("Na", "3"),
        ("K", "0.3"),
        ("HCO3", "-2"),
        ("Creatinine", "20%"),
        ("HCT", "-6%"),
        ("BUN", "20%"),
        ("Mg", "0.2"),
        ("Glucose", "15%"),
        ("Platelets", "-20%"),
        ("WBC", "20%"),
    ];

    // Round figures near the ends of these data, so that positivity is charted too. They are no clinical limits.
    private static readonly (string Analyte, decimal From)[] ThyroidCutoffs =
    [
        ("TSH", 6),
        ("T3", 3),
        ("TT4", 150),
        ("T4U", 1.2m),
        ("FTI", 150),
    ];

    public static void Run(int seed)
    {
        var icu = Streams.IntensiveCare(seed);
        Console.WriteLine(
            "| Fault | Median delay | 95th percentile | False alarms | Best plain EWMA |\n|---|---|---|---|---|"
        );
        foreach (
            var row in Faults
                .AsParallel()
                .AsOrdered()
                .Select(fault => IntensiveCare([.. icu[fault.Analyte]], fault.Analyte, Bias.Parse(fault.Bias)))
        )
        {
            Console.WriteLine(row);
        }

        Console.WriteLine("\n| Thyroid alarm | Scope in time | Baseline | Estimate |\n|---|---|---|---|");
        foreach (var (analyte, cutoff) in ThyroidCutoffs)
        {
            foreach (var found in Streams.Findings(Streams.Thyroid(analyte), new(NumberRange.Bounded(">=", cutoff))))
            {
                Console.WriteLine(
                    $"| {analyte} {found.Signal} {found.Trend} | since {found.Since:yyyy-MM-dd}, "
                        + $"raised {found.DetectedAt:yyyy-MM-dd}, "
                        + $"ended {found.EndedAt:yyyy-MM-dd} | {found.Baseline:G3} | {found.Estimate:G3} |"
                );
            }
        }
    }

    private static string IntensiveCare(List<Measured> history, string analyte, Bias bias)
    {
        var report = new Detectability(new(), new())
        {
            LeadIn = LeadIn,
            Spacing = Spacing,
            Horizon = Horizon,
        }.Of(history, bias);
        var others = Streams
            .Findings(history, new())
            .Count(found => found.Signal != DriftSignal.Values && found.DetectedAt >= history[LeadIn].Time);
        var plain = new[] { 0.1, 0.05, 0.02, 0.01, 0.005 }.Min(weight =>
            PlainEwmaDelay([.. history.Select(result => result.Value.Value)], bias, weight)
        );
        return $"| {analyte} {bias} | {Show(report.Results.Median)} | {Show(report.Results.Percentile95)} | "
            + $"{report.UnalteredAlarms + others} in {report.WatchedResults:N0} | {Show(plain)} |";
    }

    private static string Show(double? delay) => delay <= Horizon ? $"{delay:N0}" : $"over {Horizon:N0}";

    // Values are winsorised at the lead-in's 2.5th and 97.5th percentiles. The limits are the most generous that a lab
    // could pick in hindsight: the extremes that the unaltered history reaches, so it has no false alarm.
    private static double PlainEwmaDelay(double[] values, Bias bias, double weight)
    {
        var sorted = values[..LeadIn].Order().ToArray();
        double Next(double level, double value) =>
            level + (weight * (Math.Clamp(value, sorted[LeadIn / 40], sorted[LeadIn - (LeadIn / 40)]) - level));

        var levels = new double[values.Length];
        for (var i = 0; i < values.Length; i++)
        {
            levels[i] = Next(i == 0 ? sorted[LeadIn / 2] : levels[i - 1], values[i]);
        }

        var (least, most) = (levels[LeadIn..].Min(), levels[LeadIn..].Max());
        List<double> delays = [];
        for (var onset = LeadIn; onset + Horizon <= values.Length; onset += Spacing)
        {
            var (level, delay) = (levels[onset - 1], 0);
            while (delay < Horizon && level >= least && level <= most)
            {
                var value = values[onset + delay++];
                level = Next(level, value + bias.At(value));
            }

            delays.Add(delay < Horizon ? delay : double.PositiveInfinity);
        }

        return delays.Order().ElementAt((delays.Count - 1) / 2);
    }
}
