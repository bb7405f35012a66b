using System.Diagnostics;
using DxDecision.Contracts;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Benchmarks.Speed;

/// <summary>
/// Has the first release fill a store, kills a migration of it half way, and then migrates and verifies it. On
/// PostgreSQL the first release is left running meanwhile.
/// </summary>
internal static class UpgradeBenchmark
{
    public static async Task RunAsync(bool isEmbedded, int size)
    {
        var options = new RigOptions(isEmbedded) { Build = await Build.FirstReleaseAsync() };
        await using var rig = await Rig.StartAsync(options);
        var twoAtOnce = new ParallelOptions { MaxDegreeOfParallelism = 2 };
        await Parallel.ForEachAsync(Workload.Results(0, size).Chunk(1_000), twoAtOnce, async (lines, _) =>
            await rig.SendAsync(Make.Lines(lines))
        );
        if (isEmbedded)
        {
            await rig.Service.TerminateAsync();
        }

        Console.WriteLine($"{options.Store}: {size:N0} results take {await rig.BytesAsync() / 1e9:0.00} GB");

        var watch = Stopwatch.StartNew();
        await KillWhilePackingAsync(rig);
        await RunAsync(rig, "migrate");
        Console.WriteLine($"Migrated in {watch.Elapsed.TotalSeconds:0} s, to {await rig.BytesAsync() / 1e9:0.00} GB");
        if (!isEmbedded)
        {
            await TryOldReplicaAsync(rig, size);
        }

        await RunAsync(rig, "verify");
    }

    // The docs say to stop it first. One that was forgotten must refuse results, and lose none.
    private static async Task TryOldReplicaAsync(Rig rig, int size)
    {
        using var answer = await rig.Service.SendAsync(Workload.Result(size));
        await rig.Client.SendAsync([Workload.Result(size + 1)]);
        await Task.Delay(TimeSpan.FromSeconds(10));
        await rig.Service.TerminateAsync();

        await using var db = rig.Database.Open();
        Console.WriteLine(
            $"The old replica answered {(int)answer.StatusCode}, "
                + $"stored {await db.Versions.CountAsync() - size} results, "
                + $"quarantined {await db.Quarantine.CountAsync()}, "
                + "and left "
                + $"{await rig.Client.Channel.MessageCountAsync(SubmitFhir.Exchange)} of 1 on the broker."
        );
        await rig.Client.Channel.QueuePurgeAsync(SubmitFhir.Exchange);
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
        if (migration.HasExited)
        {
            throw new InvalidOperationException("The migration ended before it could be killed. Give it more results.");
        }

        migration.Kill();
        await migration.WaitForExitAsync();
        Console.WriteLine("Killed.");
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
