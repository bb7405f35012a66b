using DxDecision.Core.Facts;
using DxDecision.Core.Lots;
using DxDecision.Core.Pathways;
using DxDecision.Service.Common;
using DxDecision.Service.Pathways;
using DxDecision.Storage.Lots;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Lots;

/// <summary>Finds the two groups that a caller means, and compares them.</summary>
internal sealed class LotComparisons(PathwayCatalog catalog, LotResults results, LotDecisions decisions)
{
    /// <summary>The sum of steps goes from the first lot straight to the earliest of this many recent ones.</summary>
    private const int MaxRecentLots = 10;

    /// <param name="lot">Null to compare analysers.</param>
    /// <param name="against">A lot, or without <paramref name="lot"/> an analyser. Null for the lot before.</param>
    public async Task<Comparison> CompareAsync(
        AssayName name,
        string? lot,
        string? device,
        string? against,
        CancellationToken cancel
    )
    {
        var assay = await catalog.RequireAssayAsync(name, cancel);
        return (Given(lot), Given(device), Given(against)) switch
        {
            ({ } one, var analyser, var other) => await OfLotsAsync(assay, one, analyser, other, cancel),
            (null, { } one, { } other) => await OfDevicesAsync(assay, one, other, cancel),
            _ => throw ApiException.BadRequest("Name a `lot`, or two analysers as `device` and `against`."),
        };
    }

    /// <summary>For a lot that may be the first: then there is no comparison, but a sentence that says so.</summary>
    public async Task<(Comparison? Comparison, string? WhyNone)> TryCompareAsync(
        AssayName name,
        string lot,
        string? against,
        CancellationToken cancel
    )
    {
        try
        {
            return (await CompareAsync(name, lot, null, against, cancel), null);
        }
        catch (ApiException refusal) when (refusal.Status == StatusCodes.Status422UnprocessableEntity)
        {
            return (null, "No earlier lot is known to compare it with.");
        }
    }

    private static string? Given(string? text) => string.IsNullOrEmpty(text) ? null : Query.Text(text);

    private static GroupComparer ComparerOf(WatchedAssay assay) =>
        new(assay.Unit, assay.PositiveSide, assay.AllowableBias);

    private static void RequireDifferent(string one, string? other)
    {
        if (one == other)
        {
            throw ApiException.BadRequest($"{Problem.Quote(one)} cannot be compared with itself.");
        }
    }

    private static void RequireLot(List<string> lots, string lot, string? device)
    {
        if (!lots.Contains(lot))
        {
            var place = device is null ? "of this assay" : "on that analyser";
            throw ApiException.NotFound($"lot {Problem.Quote(lot)} {place}");
        }
    }

    private async Task<Comparison> OfDevicesAsync(
        WatchedAssay assay,
        string device,
        string against,
        CancellationToken cancel
    )
    {
        RequireDifferent(device, against);
        await RequireDeviceAsync(assay, device, cancel);
        await RequireDeviceAsync(assay, against, cancel);
        var subject = await results.OfDeviceAsync(assay, device, cancel);
        var comparison = ComparerOf(assay).CompareDevices(subject, await results.OfDeviceAsync(assay, against, cancel));
        return comparison with { Decisions = await decisions.CountAsync(assay, subject, comparison, cancel) };
    }

    private async Task<Comparison> OfLotsAsync(
        WatchedAssay assay,
        string lot,
        string? device,
        string? against,
        CancellationToken cancel
    )
    {
        RequireDifferent(lot, against);
        if (device is not null)
        {
            await RequireDeviceAsync(assay, device, cancel);
        }

        var lots = await results.LotsAsync(assay, device, cancel);
        RequireLot(lots, lot, device);
        against ??= LotResults.LotBefore(assay, lot, device, lots)
            ?? throw new ApiException(
                StatusCodes.Status422UnprocessableEntity,
                $"No lot is known before {Problem.Quote(lot)}. "
                    + "Add the earlier lot to the calendar, or name one as `against`."
            );
        RequireLot(lots, against, device);

        var subject = await results.OfLotAsync(assay, lot, device, cancel);
        var earlier = await ReadEarlierAsync(assay, lots[..lots.IndexOf(lot)], device, cancel);
        var other = earlier.Find(group => group.Name == against)
            ?? await results.OfLotAsync(assay, against, device, cancel);
        var comparison = ComparerOf(assay).CompareLots(subject, other, earlier) with { Device = device };
        return comparison with { Decisions = await decisions.CountAsync(assay, subject, comparison, cancel) };
    }

    // The first lot with enough results, and the recent ones.
    private async Task<List<ResultGroup>> ReadEarlierAsync(
        WatchedAssay assay,
        List<string> lots,
        string? device,
        CancellationToken cancel
    )
    {
        List<ResultGroup> groups = [];
        foreach (var (index, lot) in lots.Index())
        {
            var isRecent = index >= lots.Count - MaxRecentLots;
            var mayBeFirst = index < MaxRecentLots && !groups.Exists(group => group.HasEnough);
            if (isRecent || mayBeFirst)
            {
                groups.Add(await results.OfLotAsync(assay, lot, device, cancel));
            }
        }

        return groups;
    }

    private async Task RequireDeviceAsync(WatchedAssay assay, string device, CancellationToken cancel)
    {
        if (!await results.KnowsDeviceAsync(assay, device, cancel))
        {
            throw ApiException.NotFound($"result of this assay from the analyser {Problem.Quote(device)}");
        }
    }
}
