using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Drift;

/// <summary>Replays an assay's latest results, to draw its charts.</summary>
public sealed class ControlCharts(Database database, PathwayCatalog catalog, DriftSettings settings)
{
    private const int Shown = 10_000;

    /// <param name="name">
    /// One of the assay's names. For a pathway's test, the charts of its outcomes come first.
    /// </param>
    /// <param name="filter">
    /// Its lot, device, site and period pick the results to draw; of those, at most the latest 10,000.
    /// </param>
    public async Task<ChartSet> ReadAsync(
        WatchedAssay assay,
        AssayName name,
        QualityFilter filter,
        CancellationToken cancel
    )
    {
        var selection = filter with { Sex = null };
        var readingOutcomes = Task.Run(() => OutcomesAsync(name, selection, cancel), cancel);
        var readingResults = Task.Run(() => ResultsAsync(assay, selection, cancel), cancel);
        await Task.WhenAll(readingOutcomes, readingResults);

        var outcomes = await readingOutcomes;
        var results = await readingResults;
        var lots = outcomes.Lots.Concat(results.Lots).OrderBy(lot => lot.First).DistinctBy(lot => lot.Lot);
        return new(results.Status, [.. outcomes.Charts, .. results.Charts], [.. lots]);
    }

    private async Task<ChartSet> ResultsAsync(WatchedAssay assay, QualityFilter selection, CancellationToken cancel)
    {
        await using var db = database.Open();
        var drawing = new ChartDrawing(new(selection.Lot, selection.Device) { Site = selection.Site });
        var (from, to) = await Measurements.PeriodOfLatestAsync(db, assay, selection, Shown, cancel);
        var options = new ReplayOptions(from ?? DateTimeOffset.MaxValue, Trace: drawing.Between(from, to));
        var replay = await new MeasurementSeries(assay, settings).ReplayAsync(db, options, cancel);
        var monitor = (ValueMonitor)replay.Monitor;

        // An assay with no cutoff has no positivity, and one that gives answers has no values.
        var hasSides =
            assay.PositiveSide is not null
            || monitor.Progress.Any(signal => signal is { Signal: DriftSignal.Positivity, Learned: > 0 });
        var charted = monitor.Progress.Where(signal =>
            signal.Signal switch
            {
                DriftSignal.Values or DriftSignal.Spread or DriftSignal.Shape => assay.Reader.IsQuantitative,
                DriftSignal.Positivity => hasSides || !assay.Reader.IsQuantitative,
                _ => true,
            }
        );
        var status = AssayStatus.Of(
            new(monitor.Results, monitor.ResultsPerYear, monitor.Progress),
            settings,
            assay.Unit
        );
        var (pathway, test) = assay.Name;
        var visited = await db.Assays.SingleOrDefaultAsync(row => row.Pathway == pathway && row.Test == test, cancel);
        status = await Silences.QuietSinceAsync(db, visited, cancel) is { } last ? status.QuietSince(last) : status;
        return new(status, [.. charted.Select(drawing.OfResults)], drawing.Lots);
    }

    private async Task<(List<ControlChart> Charts, IReadOnlyList<LotStart> Lots)> OutcomesAsync(
        AssayName name,
        QualityFilter selection,
        CancellationToken cancel
    )
    {
        await using var db = database.Open();
        var pathways = (await catalog.CurrentAsync(db, cancel)).Set;
        if (pathways.Find(name.Pathway) is not { } pathway || pathway.Test(name.Test) is not { } test)
        {
            return ([], []);
        }

        var drawing = new ChartDrawing(new(selection.Lot, selection.Device) { Site = selection.Site });
        var times = selection.Results(db, test.Id).Where(row => row.IsTallied).Select(row => (DateTimeOffset?)row.Time);
        var (from, to) = await Measurements.PeriodOfLatestAsync(times, Shown, cancel);
        var options = new ReplayOptions(from ?? DateTimeOffset.MaxValue, Trace: drawing.Between(from, to));
        var replay = await new OutcomeSeries(name, pathways, settings).ReplayAsync(db, options, cancel);
        var charts = replay.Monitor.Progress.Select(progress => drawing.OfOutcomes(progress, pathway, test));
        return ([.. charts], drawing.Lots);
    }
}
