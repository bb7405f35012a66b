using System.Globalization;
using System.Runtime.CompilerServices;
using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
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
        var start = await StartAsync(db, format, options.From, cancel);
        var monitor = new ValueMonitor(settings, limits, await ActionsAsync(db, cancel), start?.State)
        {
            LimitScale = options.LimitScale,
            Trace = options.Trace,
        };
        var replay = new Replay(monitor, start, []);

        var lastResults = new LastResults();
        var begin = new Place(replay.Began, start is null ? 0 : long.Parse(start.LastId, CultureInfo.InvariantCulture));
        var page = await ReadAsync(db, begin, cancel);
        while (page.Count > 0)
        {
            var next = page.Count < Replay.PageSize ? [] : await ReadAsync(db, new(page[^1].Time, page[^1].Id), cancel);
            await RecallAsync(db, begin, page, lastResults, cancel);
            foreach (var (index, row) in page.Index())
            {
                var result = row.ToMeasured(assay.Calendar);
                monitor.Add(result, lastResults.Follow(result));
                replay.FirstUses.TryAdd((row.Lot ?? "", row.Device ?? ""), row.Time);

                var (block, beyond) = Math.DivRem(monitor.Results, ChartMonitor.BlockSize);
                var isRecent = page.Count - 1 - index + next.Count < Replay.Recent * ChartMonitor.BlockSize;
                if (options.KeepsCheckpoints && beyond == 0 && (block % Replay.Spacing == 0 || isRecent))
                {
                    var lastId = row.Id.ToString(CultureInfo.InvariantCulture);
                    replay.Keep(
                        new(
                            Name.Pathway,
                            Name.Test,
                            Series.Measurements,
                            block,
                            row.Time,
                            lastId,
                            row.Time,
                            format,
                            monitor.Save()
                        )
                    );
                }
            }

            page = next;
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

    private Task<List<MeasurementRow>> ReadAsync(DxContext db, Place after, CancellationToken cancel) =>
        RowsOf(db, assay)
            .Where(row => row.Time >= after.Time && (row.Time > after.Time || row.Id > after.Id))
            .OrderBy(row => row.Time)
            .ThenBy(row => row.Id)
            .Take(Replay.PageSize)
            .ToListAsync(cancel);

    // A checkpoint names no patient, so their last results before it are read back.
    private async Task RecallAsync(
        DxContext db,
        Place begin,
        List<MeasurementRow> page,
        LastResults lastResults,
        CancellationToken cancel
    )
    {
        if (page[0].Time - begin.Time > LastResults.Reach)
        {
            return;
        }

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
        foreach (var row in earlier.OrderByDescending(row => (row.Time, row.Id)))
        {
            lastResults.Recall(row.ToMeasured(assay.Calendar));
        }
    }

    private sealed record Place(DateTimeOffset Time, long Id);
}
