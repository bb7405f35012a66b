using System.Runtime.CompilerServices;
using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using DxDecision.Storage.Model.Packing;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Drift;

/// <summary>The tallied results of one test of a pathway, with their outcomes.</summary>
internal sealed class OutcomeSeries(AssayName name, PathwaySet pathways, DriftSettings settings)
    : ChartedSeries(Series.Outcomes, [name])
{
    // A test that is its own reference standard agrees with it by definition. A change is no assay that could drift.
    private readonly bool isUncharted =
        pathways.Find(name.Pathway) is { } pathway
        && pathway.Test(name.Test) is { } test
        && (pathway.IsReference(test) || test.Change is not null);

    public override async Task<Replay> ReplayAsync(DxContext db, ReplayOptions options, CancellationToken cancel)
    {
        var format = OutcomeMonitor.FormatOf(settings);
        var (start, state) = await StartAsync(db, format, options.From, cancel);
        var monitor = new OutcomeMonitor(settings, await ActionsAsync(db, cancel), state)
        {
            LimitScale = options.LimitScale,
            Trace = options.Trace,
        };
        var replay = new Replay(monitor, start, []);

        await using var blocks = BlocksAsync(db, replay.Began, start?.LastId ?? "", cancel).GetAsyncEnumerator(cancel);
        async Task<Block> NextAsync() => await blocks.MoveNextAsync() ? blocks.Current : new([], "");

        var block = await NextAsync();
        for (var number = (start?.Block ?? 0) + 1; block.Results.Length > 0; number++)
        {
            var lastTime = block.Results[^1].Time;
            var next = await NextAsync();
            monitor.Run(block.Results, next.Results);
            if (options.KeepsCheckpoints && next.IsFull)
            {
                replay.Keep(
                    new(
                        Name.Pathway,
                        Name.Test,
                        Series.Outcomes,
                        number,
                        lastTime,
                        block.LastId,
                        next.Results[^1].Time,
                        format,
                        PackedText.Pack(monitor.Save())
                    )
                );
            }

            block = next;
        }

        monitor.Finish();
        return replay;
    }

    public override Task<DateTimeOffset?> LatestAsync(DxContext db, DateTimeOffset now, CancellationToken cancel) =>
        RowsIn(db)
            .Where(row => row.Time <= now)
            .OrderByDescending(row => row.Time)
            .Select(row => (DateTimeOffset?)row.Time)
            .FirstOrDefaultAsync(cancel);

    private IQueryable<ResultRow> RowsIn(DxContext db)
    {
        var (pathway, test) = Name;
        return db.Results.Where(row => row.Pathway == pathway && row.Test == test);
    }

    private async IAsyncEnumerable<Block> BlocksAsync(
        DxContext db,
        DateTimeOffset time,
        string id,
        [EnumeratorCancellation] CancellationToken cancel
    )
    {
        while (true)
        {
            var page = await ReadAsync(db, time, id, cancel);
            foreach (var rows in page.Chunk(ChartMonitor.BlockSize))
            {
                yield return new(Array.ConvertAll(rows, row => AsCharted(row.Result)), rows[^1].EpisodeId);
            }

            if (page.Count < Replay.PageSize)
            {
                yield break;
            }

            (time, id) = (page[^1].Result.Time, page[^1].EpisodeId);
        }
    }

    private MonitoredResult AsCharted(MonitoredResult result) =>
        isUncharted ? result with { Truth = Truth.Unverified } : result;

    private Task<List<Tallied>> ReadAsync(DxContext db, DateTimeOffset time, string id, CancellationToken cancel) =>
        RowsIn(db)
            .Where(row => row.IsTallied && row.Time >= time && (row.Time > time || row.EpisodeId.CompareTo(id) > 0))
            .OrderBy(row => row.Time)
            .ThenBy(row => row.EpisodeId)
            .Take(Replay.PageSize)
            .Select(row => new Tallied(
                row.EpisodeId,
                new MonitoredResult(
                    row.Time,
                    row.Lot,
                    row.Device,
                    row.PretestBand,
                    row.Result,
                    row.Truth,
                    row.ClaimedSensitivity,
                    row.ClaimedSpecificity,
                    row.Site
                )
            ))
            .ToListAsync(cancel);

    private sealed record Tallied(string EpisodeId, MonitoredResult Result);

    private sealed record Block(MonitoredResult[] Results, string LastId)
    {
        public bool IsFull => Results.Length == ChartMonitor.BlockSize;
    }
}
