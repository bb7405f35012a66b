namespace DxDecision.Core;

internal static class Sorted
{
    /// <summary>
    /// By binary search, how many items from the first pass a test that holds for a leading run of them.
    /// </summary>
    public static int Leading<T>(this IReadOnlyList<T> items, Func<T, bool> test)
    {
        var low = 0;
        var high = items.Count;
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = test(items[middle]) ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
