using System.Diagnostics;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Storage;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Pathways;
using static DxDecision.Testing.Learning;

namespace DxDecision.Benchmarks;

/// <summary>Times `dxdecision refit` on a large SQLite store, while this process goes on adding patients to it.</summary>
internal static class RefitBenchmark
{
    public static async Task RunAsync(int episodes)
    {
        (double, double)[] tests = [(0.85, 0.8), (0.85, 0.8), (0.85, 0.8)];
        using var folder = new TempFolder();
        await using var database = Database.Sqlite(folder.Path, TimeProvider.System);
        await database.MigrateAsync(upgrade: true, default);
        var catalog = new PathwayCatalog(database);
        await catalog.LoadFolderAsync([Parse(Binary(0.2, tests))], default);
        var writer = new BatchWriter(database, catalog);
        foreach (var patients in Simulate(new(1), episodes, 0.25, 0.8, tests).Chunk(2_000))
        {
            await writer.CommitAsync([Of(patients)], default);
        }

        var watch = Stopwatch.StartNew();
        using var refit = Process.Start(
            Path.Combine(AppContext.BaseDirectory, "dxdecision"),
            ["refit", "local", "--data", folder.Path]
        );
        long peak = 0;
        List<double> commits = [];
        while (!refit.HasExited)
        {
            refit.Refresh();
            peak = refit.HasExited ? peak : Math.Max(peak, refit.PeakWorkingSet64);
            var before = watch.Elapsed;
            await writer.CommitAsync([Of([new($"new{commits.Count}", [0, 1, 0], null)])], default);
            commits.Add((watch.Elapsed - before).TotalMilliseconds);
            await Task.Delay(50);
        }

        Console.WriteLine(
            $"{episodes:N0} episodes: {watch.Elapsed.TotalSeconds:F1} s, {peak / 1e6:F0} MB. Meanwhile {commits.Count} commits, the slowest {commits.Max():F0} ms."
        );
    }

    private static Submission Of(IEnumerable<Worked> patients) =>
        new(
            "default",
            [
                .. from patient in patients
                let record = Record(patient)
                from fact in record.Observations.Concat<Fact>(record.Conditions)
                let type = fact is ConditionFact ? "Condition" : "Observation"
                let id = $"{patient.Id}-{fact.Id}"
                select new IntakeEntry
                {
                    Type = type,
                    Version = ResourceVersion.Of("default", type, id, new(), patient.Id, [fact with { Id = id }]),
                },
            ]
        );
}
