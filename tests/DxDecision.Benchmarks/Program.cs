using System.Globalization;
using System.Text.Json;
using DxDecision.Benchmarks;
using DxDecision.Benchmarks.Speed;
using DxDecision.Testing.Faults;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
int Size(int usual) => args.Length > 1 ? int.Parse(args[1], CultureInfo.InvariantCulture) : usual;

await using var servers = new Servers();
switch (args.FirstOrDefault())
{
    case "roc":
        await RocBenchmark.RunAsync(Size(1_000_000));
        return 0;
    case "drift":
        DriftBenchmark.Run(Size(1_000));
        RecallBenchmark.Run(Size(1_000));
        ShapeBenchmark.Run();
        return 0;
    case "controls":
        await ControlBenchmark.RunAsync();
        return 0;
    case "shape":
        ShapeBenchmark.Run();
        return 0;
    case "recall":
        RecallBenchmark.Run(Size(200));
        return 0;
    case "lots":
        LotBenchmark.Run(labs: Size(200));
        return 0;
    case "learning":
        LearningBenchmark.Run();
        return 0;
    case "refit":
        await RefitBenchmark.RunAsync(Size(100_000));
        return 0;
    case "streams":
        StreamBenchmark.Run(seed: Size(1));
        return 0;
    case "single":
        await OneAtATimeBenchmark.RunAsync(Size(2_000));
        return 0;
    case "latency":
        await LatencyBenchmark.RunAsync(seconds: Size(30));
        return 0;
    case "start":
        await LatencyBenchmark.StartAsync();
        return 0;
    case "flood":
        await ThroughputBenchmark.RunAsync(Size(50_000));
        return 0;
    case "mix":
        await HospitalBenchmark.RateAsync(Size(240_000));
        return 0;
    case "size":
        await SizeBenchmark.RunAsync(Size(100_000));
        return 0;
    case "long":
        await LongRecordBenchmark.RunAsync(Size(10_000));
        return 0;
    case "pages":
        await HospitalBenchmark.FullStoreAsync(Size(5_000_000));
        return 0;
    case "upgrade":
        await UpgradeBenchmark.RunAsync(isEmbedded: false, Size(1_000_000));
        await UpgradeBenchmark.RunAsync(isEmbedded: true, Size(1_000_000));
        return 0;
    case "scale":
        await ScaleBenchmark.RunAsync(embedded: false, Size(1_000_000));
        await ScaleBenchmark.RunAsync(embedded: true, Size(1_000_000));
        return 0;
    case "load":
        await LoadBenchmark.RunAsync(isEmbedded: true, Size(1_000_000));
        await LoadBenchmark.RunAsync(isEmbedded: false, Size(1_000_000));
        return 0;
    case "faults":
        FaultReport[] reports =
        [
            await FaultRun.ReplicatedAsync(Size(50_000)),
            await FaultRun.EmbeddedAsync(Size(50_000), kills: 5),
            await FaultRun.SilentAsync(Size(50_000)),
        ];
        reports.ToList().ForEach(report => Console.WriteLine(JsonSerializer.Serialize(report)));
        return reports.Sum(report => report.Problems.Count);
    case "silence":
        var silent = await FaultRun.SilentAsync(Size(50_000));
        Console.WriteLine(JsonSerializer.Serialize(silent));
        return silent.Problems.Count;
    default:
        await Console.Error.WriteLineAsync(
            "Usage: NAME [SIZE]. The names are in the docs, beside the figures that they measure."
        );
        return 1;
}
