namespace DxDecision.Core.Lots;

internal static class Bisection
{
    private const int Halvings = 32;

    /// <summary>Where a rising function crosses zero; null when it does not between the two ends.</summary>
    public static double? Root(Func<double, double> rising, double low, double high)
    {
        var isBracketed = rising(low) < 0 && rising(high) > 0;
        if (!isBracketed)
        {
            return null;
        }

        // The function may rest at zero for a stretch, whose middle is then the root.
        var first = Edge(point => rising(point) >= 0, low, high);
        var last = Edge(point => rising(point) > 0, low, high);
        return (first + last) / 2;
    }

    private static double Edge(Func<double, bool> isPast, double low, double high)
    {
        for (var i = 0; i < Halvings; i++)
        {
            var middle = (low + high) / 2;
            (low, high) = isPast(middle) ? (low, middle) : (middle, high);
        }

        return (low + high) / 2;
    }
}
