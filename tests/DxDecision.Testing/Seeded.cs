using CsCheck;

namespace DxDecision.Testing;

/// <summary>Runs a property over the same cases every time. CsCheck's own sampler fixes only the first case.</summary>
public static class Seeded
{
    public static IEnumerable<T> Cases<T>(Gen<T> generator, int count)
    {
        var random = new PCG(1, 20260301);
        return Enumerable.Range(0, count).Select(_ => generator.Generate(random, null, out var _));
    }

    public static void Run<T>(Gen<T> generator, int count, Action<T> property) =>
        Cases(generator, count).ToList().ForEach(property);
}
