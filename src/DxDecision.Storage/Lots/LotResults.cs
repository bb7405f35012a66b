using DxDecision.Core.Lots;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Lots;

public sealed record LotUse(string Lot, DateTimeOffset First, DateTimeOffset Last, int Results);

/// <summary>Reads an assay's results by lot and analyser. A null device is all analysers.</summary>
public sealed class LotResults(Database database)
{
    /// <summary>The lots that the calendar or the results name, in order of first use.</summary>
    public async Task<List<string>> LotsAsync(WatchedAssay assay, string? device, CancellationToken cancel) =>
        (await EquipmentAsync([assay], device, cancel)).Lots;

    /// <summary>
    /// For one assay after another, the lots as <see cref="LotsAsync"/> gives them, and the analysers in order of name.
    /// </summary>
    public async Task<(List<string> Lots, List<string> Devices)> EquipmentAsync(
        IReadOnlyList<WatchedAssay> assays,
        string? device,
        CancellationToken cancel
    )
    {
        await using var db = database.Open();
        var byAssay = await Equipment.ReadAsync(db, assays, cancel);
        List<string> lots = [];
        List<string> devices = [];
        foreach (var assay in assays)
        {
            var uses = byAssay[assay.Key].Where(use => device is null || use.Device == device).ToList();
            lots.AddRange(LotsInOrder(ChangesOn(assay, device), uses));
            devices.AddRange(uses.Select(use => use.Device).Order(StringComparer.Ordinal));
        }

        return (Stated(lots), Stated(devices));
    }

    /// <summary>
    /// The lot that this one replaced in the calendar, else the one first used before it; null for none.
    /// </summary>
    /// <param name="lots">As <see cref="LotsAsync"/> gives them.</param>
    public static string? LotBefore(WatchedAssay assay, string lot, string? device, IReadOnlyList<string> lots)
    {
        var first = ChangesOn(assay, device).FirstOrDefault(change => change.Lot == lot);
        var replaced = first is null ? null : assay.Calendar.LotAt(first.From.AddTicks(-1), device ?? first.Device);
        return replaced ?? lots.TakeWhile(other => other != lot).LastOrDefault();
    }

    /// <summary>
    /// Each lot that has results in a period, by its own name or by the calendar, in order of first use.
    /// </summary>
    public async Task<List<LotUse>> UsesAsync(
        WatchedAssay assay,
        DateTimeOffset? from,
        DateTimeOffset? to,
        CancellationToken cancel
    )
    {
        await using var db = database.Open();
        var rows = Rows(db, assay, null)
            .Where(row => (from == null || row.Time >= from) && (to == null || row.Time <= to));
        var uses = await rows.Where(row => row.Lot != null)
            .GroupBy(row => row.Lot!)
            .Select(lot => new LotUse(lot.Key, lot.Min(row => row.Time), lot.Max(row => row.Time), lot.Count()))
            .ToListAsync(cancel);
        if (assay.Calendar.Changes.Count > 0)
        {
            var byCalendar = rows.Where(row => row.Lot == null)
                .AsAsyncEnumerable()
                .Select(row => row.ToMeasured(assay.Calendar))
                .Where(result => result.Lot is not null);
            uses.AddRange(
                await byCalendar
                    .Select(result => new LotUse(result.Lot!, result.Time, result.Time, 1))
                    .ToListAsync(cancel)
            );
        }

        return
        [
            .. uses.GroupBy(
                    use => use.Lot,
                    (lot, parts) =>
                        new LotUse(
                            lot,
                            parts.Min(part => part.First),
                            parts.Max(part => part.Last),
                            parts.Sum(part => part.Results)
                        )
                )
                .OrderBy(use => use.First),
        ];
    }

    public async Task<bool> KnowsDeviceAsync(WatchedAssay assay, string device, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await Rows(db, assay, device).AnyAsync(cancel);
    }

    public async Task<ResultGroup> OfDeviceAsync(WatchedAssay assay, string device, CancellationToken cancel)
    {
        await using var db = database.Open();
        return new(
            device,
            await MeasurementSeries
                .LatestFirst(Rows(db, assay, device), assay, cancel)
                .Take(ResultGroup.MaxResults)
                .ToListAsync(cancel)
        );
    }

    public async Task<ResultGroup> OfLotAsync(WatchedAssay assay, string lot, string? device, CancellationToken cancel)
    {
        await using var db = database.Open();
        var rows = Rows(db, assay, device);
        var candidates = PeriodOf(assay, lot, device) is var (from, until)
            ? rows.Where(row => row.Lot == lot || (row.Lot == null && row.Time >= from && row.Time < until))
            : rows.Where(row => row.Lot == lot);
        var results = MeasurementSeries.LatestFirst(candidates, assay, cancel).Where(result => result.Lot == lot);
        return new(lot, await results.Take(ResultGroup.MaxResults).ToListAsync(cancel));
    }

    private static IEnumerable<string> LotsInOrder(IEnumerable<LotChange> changes, List<EquipmentRow> uses) =>
        changes
            .Select(change => (change.Lot, change.From))
            .Concat(uses.Select(use => (use.Lot, From: use.FirstUsed)))
            .OrderBy(use => use.From)
            .ThenBy(use => use.Lot, StringComparer.Ordinal)
            .Select(use => use.Lot);

    private static List<string> Stated(IEnumerable<string> names) =>
        [.. names.Where(name => name.Length > 0).Distinct()];

    private static IQueryable<MeasurementRow> Rows(DxContext db, WatchedAssay assay, string? device)
    {
        var rows = MeasurementSeries.RowsOf(db, assay);
        return device is null ? rows : rows.Where(row => row.Device == device);
    }

    private static IEnumerable<LotChange> ChangesOn(WatchedAssay assay, string? device) =>
        assay.Calendar.Changes.Where(change => device is null || change.Device is null || change.Device == device);

    // Outside this period, the calendar gives the lot to no result.
    private static (DateTimeOffset From, DateTimeOffset Until)? PeriodOf(WatchedAssay assay, string lot, string? device)
    {
        var changes = ChangesOn(assay, device).ToList();
        if (changes.Find(change => change.Lot == lot) is not { } first)
        {
            return null;
        }

        var later = changes.Skip(changes.FindLastIndex(change => change.Lot == lot) + 1);
        var end = later.FirstOrDefault(change => change.Device is null || change.Device == device);

        // A result dated only to the day is stored at its midnight, but takes the last lot of that day.
        return (first.From.AddDays(-1), end?.From ?? StoredTime.Of(DateTimeOffset.MaxValue));
    }
}
