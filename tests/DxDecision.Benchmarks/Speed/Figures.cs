using System.Diagnostics;
using MathNet.Numerics.Statistics;

namespace DxDecision.Benchmarks.Speed;

internal static class Figures
{
    /// <summary>Three, unless the variable <c>RUNS</c> says otherwise.</summary>
    public static int Runs { get; } = int.TryParse(Environment.GetEnvironmentVariable("RUNS"), out var runs) ? runs : 3;

    /// <summary>
    /// The median of several runs of each measurement. They take turns, so that a slow spell falls on all alike.
    /// </summary>
    public static async Task<double[]> MediansAsync(params Func<Task<double>>[] measurements)
    {
        var figures = Array.ConvertAll(measurements, _ => new List<double>());
        for (var run = 0; run < Runs; run++)
        {
            foreach (var (measure, own) in measurements.Zip(figures))
            {
                own.Add(await measure());
            }
        }

        return Array.ConvertAll(figures, own => own.Median());
    }

    /// <summary>The milliseconds that each of some steps takes, one after another.</summary>
    public static async Task<List<double>> TimesAsync(int first, int count, Func<int, Task> step)
    {
        List<double> times = [];
        foreach (var index in Enumerable.Range(first, count))
        {
            var started = Stopwatch.GetTimestamp();
            await step(index);
            times.Add(Stopwatch.GetElapsedTime(started).TotalMilliseconds);
        }

        return times;
    }
}
