namespace DxDecision.Storage.Batches;

/// <summary>Batches are committed one at a time, so the pure work inside a large one is spread over the cores.</summary>
internal static class Cores
{
    private const int WorthSpreading = 64;

    /// <summary>In the order of the items.</summary>
    public static TResult[] Map<T, TResult>(this List<T> items, Func<T, TResult> pure)
    {
        if (items.Count < WorthSpreading)
        {
            return [.. items.Select(pure)];
        }

        var results = new TResult[items.Count];
        Parallel.For(0, items.Count, new() { MaxDegreeOfParallelism = Environment.ProcessorCount }, i => results[i] = pure(items[i]));
        return results;
    }
}
