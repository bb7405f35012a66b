using DxDecision.Core.Facts;
using DxDecision.Hl7.Segments;
using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7.Results;

/// <summary>Reads what a result was measured with, and where.</summary>
internal static class Equipment
{
    private const int LongestName = 120;

    /// <summary>
    /// Of several substances, the first reagent's. A diluent's or a control's lot is not the reagent's.
    /// </summary>
    /// <param name="substances">SID and INV segments.</param>
    public static string? LotOf(List<Segment> substances)
    {
        var inventory = substances.FindAll(segment => segment.Name == "INV");
        var reagents = inventory
            .Where(inv => inv[3].Code is "SR" or "MR" or "R1" or "R2" or "R3" or "SPR")
            .Select(inv => inv[16]);
        var identified = substances.Where(segment => segment.Name == "SID").Select(sid => sid[2]);
        var untyped = inventory.Where(inv => inv[3].Code is null).Select(inv => inv[16]);
        return reagents
            .Concat(identified)
            .Concat(untyped)
            .Select(lot => lot[1].Label)
            .FirstOrDefault(lot => lot is not null);
    }

    /// <summary>The analyser in OBX-18. A repeat that only says "unknown" names none.</summary>
    public static string? DeviceOf(Segment obx, DeviceName naming)
    {
        static string? Name(Field equipment) =>
            equipment[1].Label is { } name
            && name.ToUpperInvariant() is not ("UNKNOWN" or "UNK" or "N/A" or "NA" or "NONE" or "-")
                ? name
                : null;

        var repeats = obx[18].Repeats().Take(naming == DeviceName.Serial ? 2 : 3);
        return repeats.Select(Name).OfType<string>().ToList() switch
        {
            [] => null,
            var names when naming == DeviceName.Whole => Problem.Cut(string.Join('/', names), LongestName),
            var names => naming == DeviceName.First ? names[0] : names[^1],
        };
    }

    /// <summary>The performing lab: by its identifier or its name in OBX-23, else from the older OBX-15.</summary>
    public static string? SiteOf(Segment obx) => obx[23][10].Label ?? obx[23][1].Label ?? obx[15][1].Label;
}
