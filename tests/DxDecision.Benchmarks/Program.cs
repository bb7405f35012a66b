using System.Globalization;
using DxDecision.Benchmarks;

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
        return 0;
    default:
        await Console.Error.WriteLineAsync("Usage: roc | drift [SIZE]");
        return 1;
}
