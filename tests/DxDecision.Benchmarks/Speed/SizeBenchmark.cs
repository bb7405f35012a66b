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
            var before = await BytesAsync(options with { Build = released }, Workload.Results(0, count).Chunk(1_000));
            var now = await BytesAsync(options, Workload.Results(0, count).Chunk(1_000));
            var watched = await BytesAsync(options with { WatchesAssays = true }, panels.Chunk(100));
            Console.WriteLine(
                $"{options.Store}, an assessed result: {released.Name} {before:N0} bytes; "
                    + $"this build {now:N0} ({now / before:0%})"
            );
            Console.WriteLine($"{options.Store}, a result that is only watched: {watched:N0} bytes");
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
        var owed =
            options.Build == Build.Current
                ? db.DriftNotes.Select(note => note.Id)
                : db.Database.SqlQuery<string>($"SELECT id FROM drift_marks");
        await Shell.UntilAsync(async () => (await owed.ToListAsync()).Count == 0, "the charts to be drawn", 300);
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
