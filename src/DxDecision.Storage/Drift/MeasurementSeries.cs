using System.Globalization;
using System.Runtime.CompilerServices;
using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using DxDecision.Storage.Model.Packing;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Drift;

/// <summary>Every result of one assay, whichever files list it.</summary>
internal sealed class MeasurementSeries(WatchedAssay assay, DriftSettings settings)
    : ChartedSeries(Series.Measurements, [.. assay.Listings.Select(listing => listing.Name)])
{
    public long Key => assay.Key;

    public static IQueryable<MeasurementRow> RowsOf(DxContext db, WatchedAssay assay)
    {
        var key = assay.Key;
        return db.Measurements.Where(row => row.Assay == key);
    }

    /// <summary>
    /// Reads a page at a time, so that a caller who stops early does not have the database send the rest.
    /// </summary>
    public static async IAsyncEnumerable<Measured> LatestFirst(
        IQueryable<MeasurementRow> rows,
        WatchedAssay assay,
        [EnumeratorCancellation] CancellationToken cancel = default
    )
    {
        const int RowsPerPage = 5_000;
        var remaining = rows;
        while (true)
        {
            var page = await remaining
                .OrderByDescending(row => row.Time)
                .ThenByDescending(row => row.Id)
                .Take(RowsPerPage)
                .ToListAsync(cancel);
            foreach (var row in page)
            {
                yield return row.ToMeasured(assay.Calendar);
            }

            if (page.Count < RowsPerPage)
            {
                yield break;
            }

            var last = page[^1];
            remaining = rows.Where(row => row.Time <= last.Time && (row.Time < last.Time || row.Id < last.Id));
        }
    }

    public override async Task<Replay> ReplayAsync(DxContext db, ReplayOptions options, CancellationToken cancel)
    {
        var limits = AssayLimits.Of(assay);
        var format = ValueMonitor.FormatOf(settings, limits);
        var (start, state) = await StartAsync(db, format, options.From, cancel);
        var monitor = new ValueMonitor(settings, limits, await ActionsAsync(db, cancel), state)
        {
            LimitScale = options.LimitScale,
            Trace = options.Trace,
        };
        var replay = new Replay(monitor, start, []);

        var lastResults = new LastResults();
        var begin = new Place(replay.Began, start is null ? 0 : long.Parse(start.LastId, CultureInfo.InvariantCulture));
        await foreach (var (page, earlier) in PagesAsync(db, begin, cancel))
        {
            earlier.ForEach(row => lastResults.Recall(row.ToMeasured(assay.Calendar)));
            foreach (var (index, row) in page.Index())
            {
                var result = row.ToMeasured(assay.Calendar);
                monitor.Add(result, lastResults.Follow(result));
                replay.FirstUses.TryAdd((row.Lot ?? "", row.Device ?? ""), row.Time);

                var (block, beyond) = Math.DivRem(monitor.Results, ChartMonitor.BlockSize);

                // A page cannot tell if it is the last, so its last blocks are saved. Later ones replace them.
                var mayBeRecent = page.Count - 1 - index < Replay.Recent * ChartMonitor.BlockSize;
                if (options.KeepsCheckpoints && beyond == 0 && (block % Replay.Spacing == 0 || mayBeRecent))
                {
                    replay.Keep(CheckpointAfter(row, block, format, PackedText.Pack(monitor.Save())));
                }
            }
        }

        monitor.Finish();
        return replay;
    }

    public override Task<DateTimeOffset?> LatestAsync(DxContext db, DateTimeOffset now, CancellationToken cancel) =>
        RowsOf(db, assay)
            .Where(row => row.Time <= now)
            .OrderByDescending(row => row.Time)
            .Select(row => (DateTimeOffset?)row.Time)
            .FirstOrDefaultAsync(cancel);

    private CheckpointRow CheckpointAfter(MeasurementRow row, long block, string format, byte[] state)
    {
        var lastId = row.Id.ToString(CultureInfo.InvariantCulture);
        return new(Name.Pathway, Name.Test, Series.Measurements, block, row.Time, lastId, row.Time, format, state);
    }

    // The next page is read while the caller charts this one, so the caller must not use the context meanwhile.
    private async IAsyncEnumerable<Page> PagesAsync(
        DxContext db,
        Place begin,
        [EnumeratorCancellation] CancellationToken cancel
    )
    {
        var page = await ReadAsync(db, begin, after: begin, cancel);
        while (page.Rows.Count == Replay.PageSize)
        {
            var reading = ReadAsync(db, begin, after: new(page.Rows[^1].Time, page.Rows[^1].Id), cancel);
            try
            {
                yield return page;
            }
            finally
            {
                // A caller that fails must get its context back idle.
                await ((Task)reading).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }

            page = await reading;
        }

        yield return page;
    }

    private async Task<Page> ReadAsync(DxContext db, Place begin, Place after, CancellationToken cancel)
    {
        var rows = await RowsOf(db, assay)
            .Where(row => row.Time >= after.Time && (row.Time > after.Time || row.Id > after.Id))
            .OrderBy(row => row.Time)
            .ThenBy(row => row.Id)
            .Take(Replay.PageSize)
            .ToListAsync(cancel);
        var mayRepeatEarlier = rows.Count > 0 && rows[0].Time - begin.Time <= LastResults.Reach;
        return new(rows, mayRepeatEarlier ? await EarlierAsync(db, begin, rows, cancel) : []);
    }

    // A checkpoint names no patient, so their last results before it are read back.
    private async Task<List<MeasurementRow>> EarlierAsync(
        DxContext db,
        Place begin,
        List<MeasurementRow> page,
        CancellationToken cancel
    )
    {
        var from =
            begin.Time.Ticks > LastResults.Reach.Ticks ? begin.Time - LastResults.Reach : DateTimeOffset.MinValue;
        var patients = page.Select(row => row.Patient).Distinct().ToList();
        var earlier = await RowsOf(db, assay)
            .Where(row =>
                patients.Contains(row.Patient)
                && row.Time >= from
                && row.Time <= begin.Time
                && (row.Time < begin.Time || row.Id <= begin.Id)
            )
            .ToListAsync(cancel);
        return [.. earlier.OrderByDescending(row => (row.Time, row.Id))];
    }

    private sealed record Place(DateTimeOffset Time, long Id);

    /// <param name="Earlier">Its patients' results from before the replay began, the latest first.</param>
    private sealed record Page(List<MeasurementRow> Rows, List<MeasurementRow> Earlier);
}
