using DxDecision.Core;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Drift;

/// <summary>Runs one assay's monitor over its stored results, from the last checkpoint that a change cannot have reached.</summary>
/// <param name="Start">Null when it began at the first result.</param>
/// <param name="Checkpoints">Those to keep of the blocks that it ran.</param>
internal sealed record Replay(AssayMonitor Monitor, CheckpointRow? Start, List<CheckpointRow> Checkpoints)
{
    /// <summary>Every one of this many latest blocks keeps its checkpoint, and of older blocks, every one in this many.</summary>
    public const int Spacing = 8;

    public static async Task<Replay> RunAsync(
        DxContext db,
        Pathway? pathway,
        (string Pathway, string Test) assay,
        DateTimeOffset from,
        DriftSettings settings,
        CancellationToken cancel,
        double limitScale = 1,
        Action<MonitoredResult, Step>? trace = null
    )
    {
        var format = AssayMonitor.FormatOf(settings);
        var start = await db
            .Checkpoints.Where(row =>
                row.Pathway == assay.Pathway && row.Test == assay.Test && row.Format == format && row.Horizon < from
            )
            .OrderByDescending(row => row.Block)
            .FirstOrDefaultAsync(cancel);
        var actions = await db
            .MonitorActions.Where(row => row.Pathway == assay.Pathway && row.Test == assay.Test)
            .OrderBy(row => row.At)
            .Select(row => row.Action)
            .ToListAsync(cancel);
        var monitor = new AssayMonitor(settings, actions.Select(DxJson.Read<MonitorAction>), start?.State)
        {
            LimitScale = limitScale,
            Trace = trace,
        };

        // A test that is its own reference standard agrees with it by definition.
        var hasClaims = pathway?.Test(assay.Test) is not { } test || !pathway.IsReference(test);
        async Task<(MonitoredResult[] Results, string LastId)> ReadAsync(DateTimeOffset time, string id)
        {
            var rows = await db
                .Results.Where(row =>
                    row.Pathway == assay.Pathway
                    && row.Test == assay.Test
                    && row.IsTallied
                    && row.Time >= time
                    && (row.Time > time || row.EpisodeId.CompareTo(id) > 0)
                )
                .OrderBy(row => row.Time)
                .ThenBy(row => row.EpisodeId)
                .Take(AssayMonitor.BlockSize)
                .Select(row => new
                {
                    row.EpisodeId,
                    Result = new MonitoredResult(
                        row.Time,
                        row.Lot,
                        row.Device,
                        row.PretestBand,
                        row.Result,
                        row.Truth,
                        Scored.Rank(row.Low, row.High, row.BoundIncluded),
                        row.ClaimedSensitivity,
                        row.ClaimedSpecificity
                    ),
                })
                .ToListAsync(cancel);
            return (
                [
                    .. rows.Select(row =>
                        hasClaims
                            ? row.Result
                            : row.Result with
                            {
                                ClaimedSensitivity = null,
                                ClaimedSpecificity = null,
                            }
                    ),
                ],
                rows.LastOrDefault()?.EpisodeId ?? ""
            );
        }

        List<CheckpointRow> checkpoints = [];
        var block = await ReadAsync(start?.Time ?? DateTimeOffset.MinValue, start?.LastId ?? "");
        for (var number = (start?.Block ?? 0) + 1; block.Results.Length > 0; number++)
        {
            var next =
                block.Results.Length < AssayMonitor.BlockSize
                    ? ([], "")
                    : await ReadAsync(block.Results[^1].Time, block.LastId);
            monitor.Run(block.Results, next.Results);
            if (next.Results.Length == AssayMonitor.BlockSize)
            {
                checkpoints.RemoveAll(row => row.Block == number - Spacing && row.Block % Spacing != 0);
                checkpoints.Add(
                    new(
                        assay.Pathway,
                        assay.Test,
                        Series.Outcomes,
                        number,
                        block.Results[^1].Time,
                        block.LastId,
                        next.Results[^1].Time,
                        format,
                        monitor.Save()
                    )
                );
            }

            block = next;
        }

        monitor.Finish();
        return new(monitor, start, checkpoints);
    }
}
