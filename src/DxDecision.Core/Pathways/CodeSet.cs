using DxDecision.Core.Facts;

namespace DxDecision.Core.Pathways;

/// <summary>Codes as a pathway lists them. A final <c>*</c> matches any ending, and ICD-10 covers ICD-10-CM.</summary>
public sealed class CodeSet
{
    private readonly HashSet<Code> exact;
    private readonly List<Code> prefixes;

    public CodeSet(IEnumerable<Code> codes)
    {
        Codes = [.. codes.Distinct()];
        exact = [.. Codes];
        prefixes =
        [
            .. Codes.Where(code => code.Value.EndsWith('*')).Select(code => code with { Value = code.Value[..^1] }),
        ];
    }

    public IReadOnlyList<Code> Codes { get; }

    public bool HasAny(IReadOnlyList<Code> codes) => codes.Any(Has);

    public bool Has(Code code) =>
        exact.Contains(code)
        || prefixes.Exists(prefix =>
            prefix.System == code.System && code.Value.StartsWith(prefix.Value, StringComparison.Ordinal)
        )
        || (code.System == Code.Icd10Cm && Has(code with { System = Code.Icd10 }));

    public override string ToString() => string.Join(", ", Codes);
}
