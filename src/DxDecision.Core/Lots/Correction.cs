using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Lots;

/// <summary>Takes an estimated bias out of a value.</summary>
/// <param name="Shift">The bias on <paramref name="Scale"/>.</param>
/// <param name="Decimals">
/// As the assay reports them; null for no rounding. Unrounded, the slightest bias would move every result that lies on
/// the cutoff.
/// </param>
public sealed record Correction(BiasScale Scale, double Shift, int? Decimals)
{
    private const int MaxDecimals = 6;
    private const double LargestDecimal = 1e28;

    public double Mend(double value)
    {
        var mended = Scale == BiasScale.Log ? value * Math.Exp(-Shift) : value - Shift;
        return Decimals is { } decimals ? Math.Round(mended, decimals) : mended;
    }

    public decimal Mend(decimal value) => (decimal)Math.Clamp(Mend((double)value), -LargestDecimal, LargestDecimal);

    /// <summary>
    /// For a file that lists the assay in a unit of its own. Only a share of the value carries over; else null.
    /// </summary>
    public Correction? InUnitOf(AssayListing listing, WatchedAssay assay)
    {
        if (listing.Assay.Reader.Units?.Unit == assay.Unit)
        {
            return this;
        }

        return Scale == BiasScale.Log ? this with { Decimals = null } : null;
    }

    internal static int? DecimalsOf(ResultGroup group)
    {
        var values = group
            .Numbers.Where(result => result.Kind == ResultKind.Number)
            .Select(result => result.Value.GetValueOrDefault())
            .ToList();
        for (var decimals = 0; decimals <= MaxDecimals; decimals++)
        {
            if (values.TrueForAll(value => Math.Round(value, decimals) == value))
            {
                return decimals;
            }
        }

        return null;
    }
}
