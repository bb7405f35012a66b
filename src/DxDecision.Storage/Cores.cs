namespace DxDecision.Storage;

/// <summary>
/// Spreads the pure work of a large batch over the cores, which shortens the time for which it holds its locks.
/// </summary>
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
        Parallel.For(0, items.Count, new() { MaxDegreeOfParallelism = Environment.ProcessorCount }, i =>
            results[i] = pure(items[i])
        );
        return results;
    }
}
