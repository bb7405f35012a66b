using System.Diagnostics;

namespace DxDecision.Benchmarks.Speed;

/// <summary>
/// Has the first release fill a store, kills a migration of it half way, and then migrates and verifies it.
/// </summary>
internal static class UpgradeBenchmark
{
    public static async Task RunAsync(bool isEmbedded, int size)
    {
        var options = new RigOptions(isEmbedded) { Build = await Build.ReleasedAsync() };
        await using var rig = await Rig.StartAsync(options);
        var twoAtOnce = new ParallelOptions { MaxDegreeOfParallelism = 2 };
        await Parallel.ForEachAsync(Workload.Results(0, size).Chunk(1_000), twoAtOnce, async (lines, _) =>
            await rig.SendAsync(Make.Lines(lines))
        );
        await rig.Service.TerminateAsync();
        Console.WriteLine($"{options.Store}: {size:N0} results take {await rig.BytesAsync() / 1e9:0.00} GB");

        var watch = Stopwatch.StartNew();
        await KillWhilePackingAsync(rig);
        await RunAsync(rig, "migrate");
        Console.WriteLine($"Migrated in {watch.Elapsed.TotalSeconds:0} s, to {await rig.BytesAsync() / 1e9:0.00} GB");
        await RunAsync(rig, "verify");
    }

    private static async Task KillWhilePackingAsync(Rig rig)
    {
        var packing = 0;
        void Heard(string line)
        {
            Console.WriteLine(line);
            Interlocked.Add(ref packing, line?.StartsWith("Packed", StringComparison.Ordinal) == true ? 1 : 0);
        }

        using var migration = Shell.Start("dotnet", [Build.Current.Program, "migrate", .. rig.StoreOptions], Heard);
        await Shell.UntilAsync(() => Task.FromResult(packing >= 2 || migration.HasExited), "the packing", 1_800);
        Console.WriteLine(migration.HasExited ? "It ended before it could be killed." : "Killed.");
        migration.Kill();
        await migration.WaitForExitAsync();
    }

    private static async Task RunAsync(Rig rig, string command)
    {
        using var process = Shell.Start(
            "dotnet",
            [Build.Current.Program, command, .. rig.StoreOptions],
            Console.WriteLine
        );
        await process.WaitForExitAsync();
        if (process.ExitCode != 0)
        {
            throw new InvalidOperationException($"`{command}` failed.");
        }
    }
}
