using System.Text.RegularExpressions;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Tables.Results;

/// <summary>
/// Matches a table's codes, which often name no system, with those of the active pathways and assays.
/// </summary>
internal sealed partial class TableCodes(PathwaySet pathways)
{
    private readonly Dictionary<Code, List<Code>> meanings = [];

    /// <summary>A bare code is LOINC if it has that shape, and otherwise has no system.</summary>
    public static Code Parse(string text) =>
        Code.Parse(text) ?? new(LoincShape().IsMatch(text) ? Code.Loinc : "", text);

    /// <summary>
    /// The active codes that it may stand for, one for each assay: none when it is unused, and several when it is
    /// ambiguous.
    /// </summary>
    public List<Code> Meanings(Code written)
    {
        if (!meanings.TryGetValue(written, out var found))
        {
            found = Find(written);
            meanings[written] = found;
        }

        return found;
    }

    /// <summary>The test of a pathway that has a bare code as its id, and so may seem to be meant.</summary>
    public AssayListing? Namesake(Code written) =>
        Meanings(written).Count > 0
            ? null
            : pathways
                .Assays.SelectMany(assay => assay.Listings)
                .FirstOrDefault(listing => listing.Assay.Id.Equals(written.Value, StringComparison.OrdinalIgnoreCase));

    private static Code WithoutWildcard(Code code) => code with { Value = code.Value.TrimEnd('*') };

    private List<Code> Find(Code written)
    {
        List<CodeSet> active =
        [
            .. pathways.Assays.Select(assay => assay.Reader.Codes),
            .. pathways.All.SelectMany(pathway => pathway.Readers, (_, reader) => reader.Codes),
        ];
        if (active.Exists(codes => codes.Has(written)))
        {
            return [written];
        }

        if (written.System is not ("" or Code.Loinc))
        {
            return [];
        }

        bool IsWritten(string name) => name.Equals(written.Value, StringComparison.OrdinalIgnoreCase);

        // A test's codes come up twice, under its assay and under its pathway, and count as the assay's.
        var byValue = active
            .SelectMany(codes => codes.Codes)
            .Where(code => IsWritten(code.Value))
            .DistinctBy(code => active.Find(codes => codes.Has(code)))
            .ToList();

        // An id such as `screen` says nothing of what a lab measures under that word, so it never leads into a pathway.
        var byId = pathways
            .Assays.Where(assay => assay.Listings.All(listing => listing.File is AssayList))
            .Select(assay => assay.Listings.FirstOrDefault(listing => IsWritten(listing.Assay.Id)))
            .OfType<AssayListing>()
            .Select(listing => WithoutWildcard(listing.Assay.Reader.Codes.Codes[0]));
        return byValue.Count > 0 ? byValue : [.. byId];
    }

    [GeneratedRegex("^[0-9]{1,7}-[0-9]$")]
    private static partial Regex LoincShape();
}
