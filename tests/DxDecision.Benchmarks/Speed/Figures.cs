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
    public static Task<double[]> MediansAsync(params Func<Task<double>>[] measurements) =>
        MediansAsync(async () =>
        {
            List<double> figures = [];
            foreach (var measure in measurements)
            {
                figures.Add(await measure());
            }

            return figures;
        });

    /// <summary>The median of each of the figures that one run gives.</summary>
    public static async Task<double[]> MediansAsync(Func<Task<List<double>>> run)
    {
        List<List<double>> runs = [];
        while (runs.Count < Runs)
        {
            runs.Add(await run());
            Console.WriteLine(
                $"  Run {runs.Count}: {string.Join("; ", runs[^1].Select(figure => $"{figure:#,0.##}"))}"
            );
        }

        return [.. runs[0].Select((_, place) => runs.Select(figures => figures[place]).Median())];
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
