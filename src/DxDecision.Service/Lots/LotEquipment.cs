using DxDecision.Core.Accuracy;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Service.Hosting;
using DxDecision.Service.Pathways;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Lots;

/// <summary>The lots and analysers that an assay has had, for people to pick from.</summary>
internal sealed class LotEquipment(PathwayCatalog catalog, LotResults results)
{
    /// <summary>Refuses a lot or an analyser that was never seen: figures for it would read as "nothing wrong" or "nobody".</summary>
    public async Task<(List<string> Lots, List<string> Devices)> RequireAsync(
        AssayName name,
        string? lot,
        string? device,
        CancellationToken cancel
    )
    {
        var assay = await catalog.RequireAssayAsync(name, cancel);
        var lots = await results.LotsAsync(assay, null, cancel);
        var devices = await results.DevicesAsync(assay, cancel);
        Require("lot", lot, lots);
        Require("device", device, devices);
        return (lots, devices);
    }

    private static void Require(string kind, string? given, List<string> known)
    {
        if (given is not (null or AccuracyReport.UnknownKey) && !known.Contains(given))
        {
            throw new ApiException(
                StatusCodes.Status404NotFound,
                $"This assay has never had a {kind} {Problem.Quote(given)}. Go back to its page, and pick one from the list."
            );
        }
    }
}
