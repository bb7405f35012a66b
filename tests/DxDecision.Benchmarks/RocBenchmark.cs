using System.Diagnostics;
using DxDecision.Core.Accuracy;
using MathNet.Numerics.Distributions;

namespace DxDecision.Benchmarks;

/// <summary>
/// The AUC with its DeLong interval, beside pROC on the same scores: the median of seven runs each. Neither side's time
/// includes reading them.
/// </summary>
internal static class RocBenchmark
{
    public static async Task RunAsync(int size)
    {
        var random = new Random(1);
        Scored[] sample =
        [
            .. Enumerable
                .Range(0, size)
                .Select(_ => random.NextDouble() < 0.3)
                .Select(diseased => new Scored(Normal.Sample(random, diseased ? 1 : 0, 1), diseased)),
        ];
        Estimate auc = null;
        var ours = Enumerable
            .Range(0, 7)
            .Select(_ =>
            {
                var watch = Stopwatch.StartNew();
                auc = new RocCurve(sample, Direction.High).Auc(Confidence.Default);
                return watch.Elapsed.TotalSeconds;
            })
            .Order()
            .ToList()[3];
        Console.WriteLine(
            $"DxDecision {ours:0.000} s, AUC {auc.Value:0.000000} ({auc.Lower:0.000000} to {auc.Upper:0.000000})"
        );

        using var folder = new TempFolder();
        var file = folder.Write(
            "scores.csv",
            string.Concat(sample.Select(patient => $"{patient.Score:R},{(patient.Diseased ? 1 : 0)}\n"))
        );
        var (code, output) = await Shell.TryAsync(
            "Rscript",
            [
                "-e",
                $"""
                suppressMessages(library(pROC)); d <- read.csv("{file}", header = FALSE); t <- c()
                for (i in 1:7) t[i] <- system.time(ci <- ci.auc(roc(d$V2, d$V1, levels = c(0, 1), direction = "<"), method = "delong"))[["elapsed"]]
                cat(sprintf("pROC %s %.3f s, AUC %.6f (%.6f to %.6f): %.1f times as long", packageVersion("pROC"), median(t), ci[2], ci[1], ci[3], median(t) / {ours}))
                """,
            ]
        );
        Console.WriteLine(code == 0 ? output : $"pROC was not run; install r-cran-proc. {output}");
    }
}
