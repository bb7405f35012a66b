using System.Text.RegularExpressions;
using Fhir.Metrics;

namespace DxDecision.Core.Units;

/// <summary>The size and dimensions of single UCUM terms, from Fhir.Metrics.</summary>
internal static partial class Ucum
{
    private static readonly Lazy<SystemOfUnits> Table = new(UCUM.Load);

    /// <summary>Null when UCUM does not know the term, or cannot scale it (degrees Celsius, pH).</summary>
    public static (decimal Significand, int Exponent, List<(string Axis, int Power)> Axes)? Measure(string term)
    {
        try
        {
            lock (Table)
            {
                var size = Table.Value.Canonical(Table.Value.Quantity("1.0000000000000000000", term));
                var axes = size
                    .Metric.Axes.Select(axis => (axis.Unit.Symbol, axis.Exponent))
                    .Where(axis => axis.Symbol != "1")
                    .ToList();

                // The library reduces moles, equivalents and arbitrary units to plain numbers. Giving each a dimension
                // of its own keeps mmol/L from becoming cells per litre, or IU from becoming either.
                if (OwnDimension().Match(term) is { Success: true } own)
                {
                    axes.Add((own.Value == "kat" ? "mol" : own.Value, 1));
                }

                return (size.Value.Significand, size.Value.Exponent, axes);
            }
        }
        catch (Exception error)
            when (error is ArgumentException or InvalidCastException or ArithmeticException or FormatException)
        {
            return null;
        }
    }

    [GeneratedRegex(@"(mol|kat|eq|osm|\[(?!Hg\]|H2O\]|\w+_(av|i|us|br)\])[^\]]+\])$")]
    private static partial Regex OwnDimension();
}
