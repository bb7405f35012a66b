using DxDecision.Core.Drift;

namespace DxDecision.Benchmarks;

/// <summary>How soon faults that leave the mean nearly alone raise an alarm in the real intensive care streams.</summary>
public static class ShapeBenchmark
{
    private const int Lead = 4_000;
    private const int Spacing = 800;
    private const int Horizon = 2_000;

    private static readonly (string Analyte, string Fault, Func<double, double> Spoil)[] Faults =
    [
        ("Na", "stuck on 139", _ => 139),
        ("Glucose", "capped at 180", value => Math.Min(value, 180)),
        ("Na", "pulled towards 139, to 0.6 of its distance", value => Math.Round(139 + (0.6 * (value - 139)))),
        ("Platelets", "30 high below 100", value => value < 100 ? value + 30 : value),
        ("K", "stuck on 4.1", _ => 4.1),
        ("K", "floored at 3.6", value => Math.Max(value, 3.6)),
        ("Creatinine", "capped at 3", value => Math.Min(value, 3)),
        ("HCT", "pulled towards 30, to 0.6 of its distance", value => Math.Round(30 + (0.6 * (value - 30)), 1)),
    ];

    public static void Run()
    {
        var streams = Streams.IntensiveCare();
        Console.WriteLine("\n| Fault | Median delay | 95th percentile | False `shape` alarms |\n|---|---|---|---|");
        foreach (var row in Faults.AsParallel().AsOrdered().Select(own => RowOf([.. streams[own.Analyte]], own)))
        {
            Console.WriteLine(row);
        }

        var all = streams.Where(stream => stream.Count() > 20_000).ToList();
        Console.WriteLine(
            $"\nAll {all.Count} analytes, unaltered: {all.AsParallel().Sum(FalseAlarms)} in {all.Sum(stream => stream.Count()):N0} results."
        );
    }

    private static int FalseAlarms(IEnumerable<Measured> results) =>
        Streams.Findings(results, new()).Count(finding => finding.Signal == DriftSignal.Shape);

    private static string RowOf(
        List<Measured> results,
        (string Analyte, string Fault, Func<double, double> Spoil) fault
    )
    {
        var monitor = new ValueMonitor(new(), new(), []);
        var lasts = results.ConvertAll(new LastResults().Follow);
        List<int> delays = [];
        for (var i = 0; i + Horizon < results.Count; i++)
        {
            if (i >= Lead && i % Spacing == 0)
            {
                delays.Add(Delay(new(new(), new(), [], monitor.Save()), results, lasts, i, fault.Spoil));
            }

            monitor.Add(results[i], lasts[i]);
        }

        delays.Sort();
        string At(double share) =>
            delays[(int)Math.Ceiling(share * delays.Count) - 1] is var delay and <= Horizon
                ? $"{delay:N0}"
                : $"over {Horizon:N0}";

        return $"| {fault.Analyte} {fault.Fault} | {At(0.5)} | {At(0.95)} | {FalseAlarms(results)} in {results.Count:N0} |";
    }

    // Until a new alarm of any signal.
    private static int Delay(
        ValueMonitor monitor,
        List<Measured> results,
        List<Measured> lasts,
        int onset,
        Func<double, double> spoil
    )
    {
        var start = results[onset].Time;
        Measured Spoilt(Measured result) =>
            result?.Time >= start ? result with { Value = spoil(result.Value.Value) } : result;

        for (var i = onset; i < onset + Horizon; i++)
        {
            monitor.Add(Spoilt(results[i]), Spoilt(lasts[i]));
            if (monitor.Findings.Any(finding => finding.DetectedAt >= start))
            {
                return i - onset + 1;
            }
        }

        return int.MaxValue;
    }
}
