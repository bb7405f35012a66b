using System.Diagnostics;
using System.IO.Compression;
using System.Net.Http.Json;
using MathNet.Numerics.Statistics;

namespace DxDecision.Benchmarks;

/// <summary>What a real series of controls brings about, and how soon a failed control starts its stop in a flood.</summary>
internal static class ControlBenchmark
{
    private const int Senders = 4;
    private const int ResultsPerMessage = 200;
    private const int Trials = 20;
    private const string Chemistry =
        "id: chemistry\nassays:\n  - { id: sodium, codes: [loinc|2951-2], unit: mmol/L }\n";

    public static async Task RunAsync()
    {
        await RealSeriesAsync();
        await StopsInFloodAsync();
    }

    private static async Task RealSeriesAsync()
    {
        using var folder = new TempFolder();
        using var text = new StreamReader(
            new GZipStream(
                File.OpenRead(Repository.Shared("data/controls/qualitylab_qc.csv.gz")),
                CompressionMode.Decompress
            )
        );
        var file = folder.Write("controls.csv", await text.ReadToEndAsync());
        string[] store = ["--data", Path.Combine(folder.Path, "data")];
        using var service = new ServiceProcess(store);
        string[] columns = ["--time", "date", "--code", "name", "--unit", "unit_value", "--control-lot", "level_lot"];
        var (code, output) = await service.RunAsync(["import", file, "--controls", "--watch", .. columns, .. store]);
        if (code != 0)
        {
            throw new InvalidOperationException(output);
        }

        await service.StartAsync();
        var incidents = (await service.GetAsync("incidents?limit=10000")).AsArray();
        for (
            var before = -1;
            before != incidents.Count;
            incidents = (await service.GetAsync("incidents?limit=10000")).AsArray()
        )
        {
            before = incidents.Count;
            await Task.Delay(TimeSpan.FromSeconds(8));
        }

        var open = incidents.Count(incident => (string)incident["state"] != "closed");
        Console.WriteLine(
            $"The real series: {incidents.Count} incidents, {open} left open, and {(await service.GetAsync("stops")).AsArray().Count} stops."
        );
    }

    private static async Task StopsInFloodAsync()
    {
        using var folder = new TempFolder();
        var pathways = Path.GetDirectoryName(folder.Write("pathways/chemistry.yaml", Chemistry));
        using var service = new ServiceProcess("--data", Path.Combine(folder.Path, "data"), "--pathways", pathways)
        {
            Variables = new Dictionary<string, string> { ["DxDecision__Sources__default__ControlPatients"] = "QC-*" },
        };
        await service.StartAsync();
        using var target = await service.Http.PostAsJsonAsync(
            "/api/v1/pathways/chemistry/tests/sodium/controls/targets",
            new
            {
                level = "QC-1",
                target = 140,
                sd = 1,
                by = "Ann",
            }
        );
        target.EnsureSuccessStatusCode();

        var sent = 0;
        using var end = new CancellationTokenSource(TimeSpan.FromMinutes(3));
        async Task FloodAsync()
        {
            while (!end.IsCancellationRequested)
            {
                var first = Interlocked.Add(ref sent, ResultsPerMessage);
                var results = Enumerable
                    .Range(first, ResultsPerMessage)
                    .Select(i => Sodium($"p{i}", 135 + Random.Shared.Next(11)));
                (await service.SendAsync(Make.Lines(results))).EnsureSuccessStatusCode().Dispose();
            }
        }

        async Task<double> SecondsUntilAsync(int value, int stops)
        {
            var watch = Stopwatch.StartNew();
            (await service.SendAsync(Sodium("QC-1", value))).EnsureSuccessStatusCode().Dispose();
            while ((await service.GetAsync("stops")).AsArray().Count != stops)
            {
                await Task.Delay(20, end.Token);
            }

            return watch.Elapsed.TotalSeconds;
        }

        var clock = Stopwatch.StartNew();
        var flood = Task.WhenAll(Enumerable.Range(0, Senders).Select(_ => Task.Run(FloodAsync)));
        await Task.Delay(TimeSpan.FromSeconds(5));
        List<double> delays = [];
        for (var trial = 0; trial < Trials; trial++)
        {
            delays.Add(await SecondsUntilAsync(150, stops: 1));
            await SecondsUntilAsync(140, stops: 0);
        }

        await end.CancelAsync();
        await flood;
        Console.WriteLine(
            $"From sending a failed control to its stop, at {sent / clock.Elapsed.TotalSeconds:N0} results a second: median {delays.Median():0.0} s, most {delays.Max():0.0} s."
        );
    }

    private static System.Text.Json.Nodes.JsonObject Sodium(string patient, int value) =>
        Make.Number($"{Guid.NewGuid():N}", patient, "2951-2", value, "mmol/L", $"{DateTime.UtcNow:O}");
}
