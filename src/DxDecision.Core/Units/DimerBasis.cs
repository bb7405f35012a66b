using DxDecision.Core.Facts;

namespace DxDecision.Core.Units;

/// <summary>
/// D-dimer is reported in fibrinogen-equivalent or in D-dimer units, about twofold apart. UCUM cannot tell them apart.
/// </summary>
[Flags]
public enum DimerBases
{
    None = 0,
    Feu = 1,
    Ddu = 2,
    Both = Feu | Ddu,
}

public static class DimerBasis
{
    public static DimerBases OfUnit(string? unit) =>
        (Has(unit, "FEU") || Has(unit, "fibrinogen") ? DimerBases.Feu : DimerBases.None)
        | (Has(unit, "DDU") || Has(unit, "D-DU") || Has(unit, "dimer unit") ? DimerBases.Ddu : DimerBases.None);

    public static DimerBases OfCodes(IEnumerable<Code> codes) => codes.Aggregate(DimerBases.None, (bases, code) => bases
            | code switch
            {
                { System: Code.Loinc, Value: "48065-7" or "48067-3" or "71427-9" } => DimerBases.Feu,
                { System: Code.Loinc, Value: "48066-5" or "48058-2" } => DimerBases.Ddu,
                _ => DimerBases.None,
            });

    private static bool Has(string? unit, string mark) =>
        unit?.Contains(mark, StringComparison.OrdinalIgnoreCase) == true;
}
