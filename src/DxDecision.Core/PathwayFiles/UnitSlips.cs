using DxDecision.Core.Facts;
using DxDecision.Core.Units;
using YamlDotNet.RepresentationModel;

namespace DxDecision.Core.PathwayFiles;

/// <summary>
/// Finds a <c>unit</c> that is one keystroke from a usual one. A file may name a unit that nobody knows, such as
/// <c>GPL/mL</c>. But under <c>ng/mll</c> every result in ng/mL would be refused.
/// </summary>
internal static class UnitSlips
{
    private const int ShortestSlip = 3;
    private static readonly string[] Usual =
    [
        "mg",
        "ug",
        "ng",
        "pg",
        "mmol",
        "umol",
        "nmol",
        "pmol",
        "mol",
        "mEq",
        "mIU",
        "mL",
        "dL",
        "uL",
        "L",
    ];

    /// <param name="text">Of a file that has been read.</param>
    public static IEnumerable<PathwayError> In(string text) =>
        from map in new YamlEdits(text).Root.AllNodes.OfType<YamlMappingNode>().Distinct()
        let unit = map.Children.TryGetValue("unit", out var value) ? value as YamlScalarNode : null
        where unit?.Value is not null && !IsAmongFactors(map, unit.Value)
        let meant = Meant(unit.Value!)
        where meant is not null
        select new PathwayError(
            (int)unit.Start.Line,
            $"The unit {Problem.Quote(unit.Value)} is not known. Did you mean `{meant}`? "
                + $"If your lab really writes it so, add `factors: {{ \"{unit.Value}\": 1 }}`."
        );

    private static bool IsAmongFactors(YamlMappingNode map, string unit) =>
        map.Children.TryGetValue("factors", out var factors)
        && factors is YamlMappingNode listed
        && listed.Children.ContainsKey(unit);

    private static string? Meant(string unit)
    {
        if (LabUnit.Of(unit).IsKnown || !unit.Contains('/', StringComparison.Ordinal))
        {
            return null;
        }

        static bool MayBeOwn(string term) =>
            term.Length < ShortestSlip && !term.Equals("LL", StringComparison.OrdinalIgnoreCase);
        string Mended(string term) =>
            MayBeOwn(term) || LabUnit.Of(term).IsKnown
                ? term
                : Array.Find(Usual, usual => IsSlipOf(term, usual)) ?? term;

        var mended = string.Join('/', unit.Split('/').Select(Mended));
        return LabUnit.Of(mended).IsKnown ? mended : null;
    }

    // A letter too many, too few or out of its place. Another letter may well make another unit.
    private static bool IsSlipOf(string written, string usual)
    {
        var (one, other) = (written.ToUpperInvariant(), usual.ToUpperInvariant());
        static bool HasOneMore(string longer, string shorter) =>
            Enumerable.Range(0, longer.Length).Any(place => longer.Remove(place, 1) == shorter);

        return HasOneMore(one, other) || HasOneMore(other, one) || one.Order().SequenceEqual(other.Order());
    }
}
