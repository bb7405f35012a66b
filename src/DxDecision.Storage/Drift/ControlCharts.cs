using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Queries;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Drift;

/// <summary>Replays an assay's latest results, to draw its charts.</summary>
public sealed class ControlCharts(Database database, DriftSettings settings)
{
    private const int Shown = 10_000;

    /// <param name="filter">Its lot, device and period pick the results to draw; of those, at most the latest 10,000.</param>
    public async Task<ChartSet> ReadAsync(
        Pathway pathway,
        TestDefinition test,
        QualityFilter filter,
        CancellationToken cancel
    )
    {
        await using var db = database.Open();
        var times = (filter with { Site = null, Sex = null })
            .Results(db, test.Id)
            .Where(row => row.IsTallied)
            .Select(row => (DateTimeOffset?)row.Time);
        var from = await times.OrderByDescending(time => time).Skip(Shown - 1).FirstOrDefaultAsync(cancel)
            ?? await times.OrderBy(time => time).FirstOrDefaultAsync(cancel);
        var to = await times.OrderByDescending(time => time).FirstOrDefaultAsync(cancel);
        var drawing = new ChartDrawing(new(filter.Lot, filter.Device), from, to);
        var replay = await Replay.RunAsync(
            db,
            pathway,
            (pathway.Id, test.Id),
            from ?? DateTimeOffset.MaxValue,
            settings,
            cancel,
            trace: drawing.Add
        );
        return drawing.Finish(pathway, test, replay.Monitor, settings);
    }
}
