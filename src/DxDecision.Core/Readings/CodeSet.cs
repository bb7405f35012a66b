using DxDecision.Core.Facts;

namespace DxDecision.Core.Readings;

/// <summary>
/// Codes as a pathway lists them. A final <c>*</c> matches any ending. ICD-10 covers ICD-10-CM, and both match with or
/// without their dot.
/// </summary>
public sealed class CodeSet
{
    private readonly HashSet<Code> exact;
    private readonly List<Code> prefixes;

    public CodeSet(IEnumerable<Code> codes)
    {
        Codes = [.. codes.Distinct()];
        exact = [.. Codes.Select(Comparable)];
        prefixes =
        [
            .. exact.Where(code => code.Value.EndsWith('*')).Select(code => code with { Value = code.Value[..^1] }),
        ];
    }

    public IReadOnlyList<Code> Codes { get; }

    /// <summary>It has exactly the codes that it lists, so they can be looked up in a table.</summary>
    public bool IsLiteral => prefixes.Count == 0 && Codes.All(code => code.System is not (Code.Icd10 or Code.Icd10Cm));

    // These two run many times for every result, and an enumerator would cost more than the lookup.
    public bool HasAny(IReadOnlyList<Code> codes)
    {
        for (var i = 0; i < codes.Count; i++)
        {
            if (Has(codes[i]))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>It has the result's own code, or that of one of its components.</summary>
    public bool HasAnyOf(ObservationFact result)
    {
        for (var i = 0; i < result.Measurements.Count; i++)
        {
            if (HasAny(result.Measurements[i].Codes))
            {
                return true;
            }
        }

        return false;
    }

    public bool Has(Code code)
    {
        var wanted = Comparable(code);
        return Lists(wanted) || (wanted.System == Code.Icd10Cm && Lists(wanted with { System = Code.Icd10 }));
    }

    public override string ToString() => string.Join(", ", Codes);

    private static Code Comparable(Code code) =>
        code.System is Code.Icd10 or Code.Icd10Cm
            ? code with
            {
                Value = code.Value.Replace(".", "", StringComparison.Ordinal).ToUpperInvariant(),
            }
            : code;

    private bool Lists(Code code) => exact.Contains(code) || (prefixes.Count > 0 && HasPrefixOf(code));

    private bool HasPrefixOf(Code code) =>
        prefixes.Exists(prefix =>
            prefix.System == code.System && code.Value.StartsWith(prefix.Value, StringComparison.Ordinal)
        );
}
