using System.Diagnostics;
using MathNet.Numerics.Statistics;

namespace DxDecision.Benchmarks.Speed;

/// <summary>Throughput with a tenth of the results stored and with all, the most memory on the way, and what the full store costs to hold and to ask.</summary>
internal static class ScaleBenchmark
{
    public static async Task RunAsync(bool embedded, int size)
    {
        await using var rig = await Rig.StartAsync(new(embedded));
        var (stored, peak) = (0, 0L);
        async Task<double> TakeAsync(int count)
        {
            var rate = await rig.RateAsync(stored, count);
            (stored, peak) = (stored + Workload.WarmUp + count, Math.Max(peak, rig.Service.PeakBytes));
            return rate;
        }

        async Task<double> RateWithAsync(int results)
        {
            while (results - stored - (2 * Workload.WarmUp) is var lacking and > 0)
            {
                await TakeAsync(Math.Min(lacking, 300_000));
            }

            return await TakeAsync(size / 10);
        }

        var (early, late) = (await RateWithAsync(size / 10), await RateWithAsync(size));
        Console.WriteLine(
            $"{(embedded ? "SQLite" : "PostgreSQL")}: {early:N0} a second with {size / 10:N0} stored, {late:N0} with {size:N0} ({late / early:0%}); at most {peak / 1e6:N0} MB resident"
        );

        Console.WriteLine($"{stored:N0} episodes take {await rig.BytesAsync() / 1e9:0.0} GB");
        foreach (
            var route in new[]
            {
                "tests/marker/accuracy",
                "tests/marker/accuracy?by=lot",
                "tests/marker/accuracy?by=month",
            }
        )
        {
            List<double> times = [];
            for (var run = 0; run < 41; run++)
            {
                var watch = Stopwatch.StartNew();
                await rig.Service.GetAsync($"pathways/example/{route}");
                times.Add(watch.Elapsed.TotalMilliseconds);
            }

            Console.WriteLine($"{route}: median {times.Median():0.0} ms");
        }
    }
}
