using DxDecision.Core.Accuracy;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Service.Common;
using DxDecision.Service.Pathways;
using DxDecision.Storage.Lots;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Lots;

/// <summary>The lots and analysers that an assay has had, for people to pick from.</summary>
internal sealed class LotEquipment(PathwayCatalog catalog, LotResults results)
{
    /// <summary>
    /// Refuses a lot or an analyser that was never seen: figures for it would read as "nothing wrong" or "nobody".
    /// </summary>
    /// <param name="test">Null for those of all the file's assays.</param>
    public async Task<(List<string> Lots, List<string> Devices)> RequireAsync(
        string pathway,
        string? test,
        string? lot,
        string? device,
        CancellationToken cancel
    )
    {
        var samples = (await catalog.CurrentAsync(cancel)).Set.Find(pathway)?.Test(test ?? "")?.Change?.Of.Id;
        var assays = test is null
            ? await AssaysOfAsync(pathway, cancel)
            : [await catalog.RequireAssayAsync(new(pathway, samples ?? test), cancel)];

        var (lots, devices) = await results.EquipmentAsync(assays, null, cancel);
        Require("lot", lot, lots);
        Require("device", device, devices);
        return (lots, devices);
    }

    /// <summary>The newest lots, and any that are picked already. A list of thousands helps nobody.</summary>
    public static IEnumerable<(string Value, string Text)> Choices(List<string> lots, params string?[] picked) =>
        Enumerable
            .Reverse(lots)
            .Take(200)
            .Union(picked.OfType<string>().Where(lots.Contains))
            .Select(lot => (lot, lot));

    private static void Require(string kind, string? given, List<string> known)
    {
        if (given is not (null or AccuracyReport.UnknownKey) && !known.Contains(given))
        {
            throw new ApiException(
                StatusCodes.Status404NotFound,
                $"No result here has ever had the {kind} {Problem.Quote(given)}. Pick one from the list."
            )
            {
                Field = kind,
            };
        }
    }

    private async Task<List<WatchedAssay>> AssaysOfAsync(string pathway, CancellationToken cancel)
    {
        await catalog.RequireFileAsync(pathway, cancel);
        var active = await catalog.CurrentAsync(cancel);
        return [.. active.Set.Assays.Where(assay => assay.Listings.Any(listing => listing.File.Id == pathway))];
    }
}
