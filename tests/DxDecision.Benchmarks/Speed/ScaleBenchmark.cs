using MathNet.Numerics.Statistics;

namespace DxDecision.Benchmarks.Speed;

/// <summary>
/// Throughput with a tenth of the results stored and with all, the most memory on the way, and what the full store
/// costs to hold and to ask.
/// </summary>
internal static class ScaleBenchmark
{
    public static async Task RunAsync(bool embedded, int size)
    {
        await using var rig = await Rig.StartAsync(new(embedded));
        var stored = 0;
        var peak = 0L;
        async Task<double> TakeAsync(int count)
        {
            var rate = await rig.RateAsync(stored, count);
            stored += Workload.WarmUp + count;
            peak = Math.Max(peak, rig.Service.PeakBytes);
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

        var early = await RateWithAsync(size / 10);
        var late = await RateWithAsync(size);
        Console.WriteLine(
            $"{(embedded ? "SQLite" : "PostgreSQL")}: "
                + $"{early:N0} a second with {size / 10:N0} stored, {late:N0} with {size:N0} ({late / early:0%}); "
                + $"at most {peak / 1e6:N0} MB resident"
        );

        Console.WriteLine($"{stored:N0} episodes take {await rig.BytesAsync() / 1e9:0.0} GB");
        foreach (var query in new[] { "", "?by=lot", "?by=month" })
        {
            var route = $"pathways/example/tests/marker/accuracy{query}";
            var times = await Figures.TimesAsync(0, 41, _ => rig.Service.GetAsync(route));

            Console.WriteLine($"{route}: median {times.Median():0.0} ms");
        }
    }
}
