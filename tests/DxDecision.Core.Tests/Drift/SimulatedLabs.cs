namespace DxDecision.Core.Tests.Drift;

/// <summary>Labs whose results have known properties.</summary>
internal static class SimulatedLabs
{
    public static SimulatedAssay Sound { get; } = new();

    public static SimulatedAssay Shifted { get; } = new() { Shift = -1 };

    /// <summary>Lots of 1,000 results in turn, on two devices.</summary>
    public static SimulatedResult[] Lab(
        int seed,
        int size,
        Func<int, string, SimulatedAssay> assay,
        Func<int, string> lot = null
    )
    {
        var random = new Random(seed);
        var results = new SimulatedResult[size];
        for (var i = 0; i < size; i++)
        {
            var device = random.Next(2) == 0 ? "one" : "two";
            results[i] = assay(i, device).Draw(random, i, lot?.Invoke(i) ?? $"L{i / 1_000}", device);
        }

        return results;
    }
}
