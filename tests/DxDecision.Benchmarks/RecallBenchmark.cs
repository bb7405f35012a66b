using DxDecision.Core.Drift;
using MathNet.Numerics.Statistics;

namespace DxDecision.Benchmarks;

/// <summary>How well a recall list fits a fault that begins and ends in the middle of a lot.</summary>
public static class RecallBenchmark
{
    private const int Lead = 3_000;
    private const int After = 1_500;
    private static readonly int[] Lengths = [25, 100, 500];
    private static readonly double[] Sizes = [1, 2];
    private static readonly string[] Analytes =
    [
        "Na",
        "K",
        "HCO3",
        "Creatinine",
        "HCT",
        "BUN",
        "Mg",
        "Glucose",
        "Platelets",
        "WBC",
    ];

    public static void Run(int runs)
    {
        Table("Seeded labs", runs, random => PlantedFault.Lab(random, Lead + 2_000 + 500 + After));
        var streams = Streams.IntensiveCare();
        Table("Intensive care", runs, random =>
        {
            var all = streams[Analytes[random.Next(Analytes.Length)]].Where(result => result.Value > 0).ToList();
            return all.GetRange(random.Next(all.Count - 8_000), Lead + 2_000 + 500 + After);
        });
    }

    private static void Table(string title, int runs, Func<Random, List<Measured>> lab)
    {
        Console.WriteLine(
            $"\n| {title} | Alarmed | 95% of the wrong results listed | Median list | Interval holds the bias |"
        );
        Console.WriteLine("|---|---|---|---|---|");
        foreach (var (size, length) in Sizes.SelectMany(_ => Lengths, (size, length) => (size, length)))
        {
            var found = Enumerable
                .Range(0, runs)
                .AsParallel()
                .Select(seed => Try(new((seed * 1_000) + length), lab, size, length))
                .Where(run => run is not null)
                .ToList();
            string Share(Func<Recalled, bool> holds) => $"{100.0 * found.Count(holds) / found.Count:0}%";

            Console.WriteLine(
                $"| {size} SD for {length} results | {found.Count} of {runs} | {Share(run => run.Found >= 0.95)} "
                    + $"| {found.Select(run => (double)run.Listed).Median():0} | {Share(run => run.IntervalHolds)} |"
            );
        }
    }

    private static Recalled Try(Random random, Func<Random, List<Measured>> lab, double size, int length)
    {
        var sound = lab(random);
        var spread = sound.Select(result => Math.Log(result.Value.Value)).StandardDeviation();
        var factor = Math.Exp((random.Next(2) == 0 ? 1 : -1) * size * spread);
        return new PlantedFault(Lead + random.Next(2_000), length, factor).Recall(sound);
    }
}
