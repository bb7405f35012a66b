using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7.Results;

/// <summary>Reads what a result was measured with, and where.</summary>
internal static class Equipment
{
    /// <summary>
    /// Of several substances, the first reagent's. A diluent's or a control's lot is not the reagent's.
    /// </summary>
    /// <param name="substances">SID and INV segments.</param>
    public static string? LotOf(List<Segment> substances)
    {
        var inventory = substances.FindAll(segment => segment.Name == "INV");
        var reagents = inventory.Where(inv => inv[3].Code is "SR" or "MR").Select(inv => inv[16]);
        var identified = substances.Where(segment => segment.Name == "SID").Select(sid => sid[2]);
        var untyped = inventory.Where(inv => inv[3].Code is null).Select(inv => inv[16]);
        return reagents
            .Concat(identified)
            .Concat(untyped)
            .Select(lot => lot[1].Label)
            .FirstOrDefault(lot => lot is not null);
    }

    /// <summary>OBX-18 gives the model and then the serial number, which is what tells two analysers apart.</summary>
    public static string? DeviceOf(Segment obx) =>
        obx[18].Repeats().Take(2).Select(equipment => equipment[1].Label).LastOrDefault(name => name is not null);

    /// <summary>The performing lab: by its identifier or its name in OBX-23, else from the older OBX-15.</summary>
    public static string? SiteOf(Segment obx) => obx[23][10].Label ?? obx[23][1].Label ?? obx[15][1].Label;
}
