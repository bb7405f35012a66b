using Microsoft.EntityFrameworkCore;

namespace DxDecision.Benchmarks.Speed;

/// <summary>What a result adds to the store: rows, indexes, events and the charts' saved states.</summary>
internal static class SizeBenchmark
{
    public static async Task RunAsync(int count)
    {
        var released = await Build.ReleasedAsync();
        var panels = HospitalMix.Panels(0, 4 * count / HospitalMix.PanelSize, isOnlyWatched: true);
        foreach (var options in new RigOptions[] { new(IsEmbedded: false), new(IsEmbedded: true) })
        {
            await CompareAsync("an assessed result", options, Workload.Results(0, count).Chunk(1_000));
            await CompareAsync(
                "a result that is only watched",
                options with
                {
                    WatchesAssays = true,
                },
                panels.Chunk(100)
            );
        }

        async Task CompareAsync(string what, RigOptions options, IEnumerable<string[]> requests)
        {
            var before = await BytesAsync(options with { Build = released }, requests);
            var now = await BytesAsync(options, requests);
            Console.WriteLine(
                $"{options.Store}, {what}: {released.Name} {before:N0} bytes; this build {now:N0} ({now / before:0%})"
            );
        }
    }

    private static async Task<double> BytesAsync(RigOptions options, IEnumerable<string[]> requests)
    {
        await using var rig = await Rig.StartAsync(options);
        var empty = await rig.BytesAsync();
        foreach (var lines in requests)
        {
            await rig.SendAsync(Make.Lines(lines));
        }

        await using var db = rig.Database.Open();
        await Shell.UntilAsync(async () => !await db.DriftNotes.AnyAsync(), "the charts to be drawn", 300);
        if (!options.IsEmbedded)
        {
            var tables = await db
                .Database.SqlQueryRaw<string>(
                    """
                    SELECT relname || ' ' || pg_table_size(oid) / 1000 FROM pg_class
                    WHERE relnamespace = 'public'::regnamespace AND pg_table_size(oid) > 200000 ORDER BY relname
                    """
                )
                .ToListAsync();
            Console.WriteLine($"  kB: {string.Join(", ", tables)}");
        }

        return (await rig.BytesAsync() - empty) / (double)await rig.TakenAsync();
    }
}
