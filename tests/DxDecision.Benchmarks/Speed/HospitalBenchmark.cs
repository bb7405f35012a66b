using System.Diagnostics;
using MathNet.Numerics.Statistics;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Benchmarks.Speed;

/// <summary>The <see cref="HospitalMix"/>: how fast it is taken in, and how a large store of it behaves.</summary>
internal static class HospitalBenchmark
{
    private const int WarmUpPanels = 4_000;
    private const int BadResults = 200;

    // Enough to give every assay a result.
    private const int GoodPanels = 40;

    public static async Task RateAsync(int results)
    {
        var released = await Build.ReleasedAsync();
        foreach (var isEmbedded in new[] { false, true })
        {
            var options = new RigOptions(isEmbedded) { WatchesAssays = true };
            var rates = await Figures.MediansAsync(
                () => RateAsync(options with { Build = released }, results),
                () => RateAsync(options, results)
            );
            Console.WriteLine(
                $"{options.Store}, results a second: {released.Name} {rates[0]:N0}; this build {rates[1]:N0}"
            );
        }
    }

    public static async Task FullStoreAsync(int results)
    {
        await using var rig = await Rig.StartAsync(new(IsEmbedded: false) { WatchesAssays = true });
        var panels = results / HospitalMix.PanelSize;
        var filling = Stopwatch.StartNew();
        var twoAtOnce = new ParallelOptions { MaxDegreeOfParallelism = 2 };
        await Parallel.ForEachAsync(HospitalMix.Panels(0, panels).Chunk(30), twoAtOnce, async (lines, _) =>
            await rig.SendAsync(Make.Lines(lines))
        );
        foreach (var diagnoses in HospitalMix.Diagnoses(panels).Chunk(100))
        {
            await rig.SendAsync(Make.Lines(diagnoses));
        }

        await ChartsDrawnAsync(rig);
        Console.WriteLine(
            $"{results:N0} results took {filling.Elapsed.TotalSeconds:0} s and {await rig.BytesAsync() / 1e9:0.00} GB"
        );

        Console.WriteLine(
            $"The tables of watched results hold {await WatchedBytesAsync(rig) / results} bytes for each"
        );

        string incident = null;
        List<double> delays = [];
        for (var run = 0; run < Figures.Runs; run++)
        {
            (incident, var delay) = await BadLotAsync(
                rig,
                panels + (run * (GoodPanels + BadResults)),
                assay: run * 67 % HospitalMix.Assays
            );
            delays.Add(delay.TotalSeconds);
            await ChartsDrawnAsync(rig);
        }

        Console.WriteLine(
            $"From a bad lot's results to its incident: median {delays.Median():0.0} s, most {delays.Max():0.0} s"
        );
        foreach (var page in new[] { "/", "/assays/chemistry/a0", "/assays/example/marker", $"/incidents/{incident}" })
        {
            var times = await Figures.TimesAsync(0, 7, _ => rig.Service.Http.GetStringAsync(page));
            Console.WriteLine($"{page}: first {times[0]:0} ms, median {times.Median():0} ms");
        }

        Console.WriteLine($"At most {rig.Service.PeakBytes / 1e6:N0} MB resident");
    }

    private static async Task<double> RateAsync(RigOptions options, int results)
    {
        await using var rig = await Rig.StartAsync(options);
        var panels = WarmUpPanels + (results / HospitalMix.PanelSize);
        var sending = await rig.FloodAsync(HospitalMix.Panels(0, panels), perRequest: 60);
        var rate = await Workload.RateAsync(
            rig.TakenAsync,
            rig.TakenAsync,
            WarmUpPanels * HospitalMix.PanelSize,
            panels * HospitalMix.PanelSize
        );
        await sending;
        return rate;
    }

    // All that a result adds to if it is only watched. An assessed one has a row in these too.
    private static async Task<long> WatchedBytesAsync(Rig rig)
    {
        await using var db = rig.Database.Open();
        var sizes = db.Database.SqlQuery<long>(
            $"""
            SELECT pg_total_relation_size(name::regclass)
            FROM unnest(ARRAY['versions', 'measurements', 'patients', 'checkpoints', 'equipment', 'assays',
                'drift_notes']) AS name
            """
        );
        return (await sizes.ToListAsync()).Sum();
    }

    private static async Task ChartsDrawnAsync(Rig rig)
    {
        await using var db = rig.Database.Open();
        await Shell.UntilAsync(async () => !await db.DriftNotes.AnyAsync(), "the charts to be drawn", 1_800);
    }

    // Every other assay gets a result too, so that the monitor has them all to visit.
    private static async Task<(string Incident, TimeSpan Delay)> BadLotAsync(Rig rig, int panels, int assay)
    {
        var lot = $"BAD{assay}";
        var first = 2 * panels * HospitalMix.PanelSize;
        var bad = Enumerable
            .Range(0, BadResults)
            .Select(i =>
                HospitalMix.Watched(
                    first + i,
                    assay,
                    Workload.Patient(first + i),
                    HospitalMix.TimeOf(panels + GoodPanels + i),
                    lot,
                    bias: 3
                )
            );
        var watch = Stopwatch.StartNew();
        await rig.SendAsync(Make.Lines(HospitalMix.Panels(panels, GoodPanels).Concat(bad)));

        string incident = null;
        async Task<bool> IsRaisedAsync()
        {
            var incidents = (await rig.Service.GetAsync("incidents")).AsArray();
            incident = (string)incidents.FirstOrDefault(found => (string)found["lot"] == lot)?["id"];
            return incident is not null;
        }

        await Shell.UntilAsync(IsRaisedAsync, "the incident", 120);
        return (incident, watch.Elapsed);
    }
}
