using System.Diagnostics;
using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Controls;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Incidents;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Monitor;

/// <summary>
/// Visits each marked series once. Most replays are short, so it goes in rounds, whose visits share one transaction.
/// </summary>
internal sealed class MonitorTour(Database database, DxContext db, WaitingMarks waiting, CancellationToken cancel)
{
    // No replay begins later than this in a round, so that an alarm does not wait long for its commit.
    private static readonly TimeSpan RoundLength = TimeSpan.FromMilliseconds(200);

    private readonly List<ChartedSeries> failed = [];

    /// <summary>A series that cannot be replayed is listed as damaged, and keeps its marks.</summary>
    public async Task RunAsync(PathwayCatalog catalog, DriftSettings settings)
    {
        var active = await catalog.CurrentAsync(db, cancel);
        var isLoading = await IsLoadingAsync(active);
        waiting.Drop(waiting.Marks.All.FindAll(mark => IsNoLongerWatched(mark, active.Set)));
        var remaining = new Queue<ChartedSeries>(MarkedSeries(active.Set, settings));
        while (remaining.Count > 0)
        {
            var (visits, settled) = await ReplaySomeAsync(remaining, isLoading);

            // A replay also sees results that came while it ran, and what they bring about is news.
            var news = await waiting.ReadNewsAsync();
            await CommitAsync(visits.ConvertAll(visit => visit.With(news.Marks)), active.Set);
            settled.RemoveAll(mark => failed.Exists(series => series.Has(mark)));
            waiting.Update(settled, news);
            if (waiting.IsDueToBeSaved)
            {
                await waiting.SaveAsync();
            }

            // A newer activation, calendar or import may have made some of the new marks.
            if (!news.IsEmpty && await catalog.CurrentAsync(db, cancel) != active)
            {
                break;
            }

            isLoading = news.IsEmpty ? isLoading : await IsLoadingAsync(active);
        }
    }

    private static bool IsNoLongerWatched(DriftMark mark, PathwaySet pathways) =>
        mark.Series == Series.Measurements && pathways.FindAssay(new AssayName(mark.Pathway, mark.Test)) is null;

    private Task<bool> IsLoadingAsync(ActivePathways active) =>
        db.Patients.AnyAsync(row => row.Generation > PatientRow.Stuck && row.Generation < active.Generation, cancel);

    private List<ChartedSeries> MarkedSeries(PathwaySet pathways, DriftSettings settings)
    {
        var names = waiting.Marks.All.ToLookup(mark => mark.Series, mark => new AssayName(mark.Pathway, mark.Test));
        var assays = names[Series.Measurements].Select(pathways.FindAssay).OfType<WatchedAssay>();
        return
        [
            .. names[Series.Outcomes].Distinct().Select(name => new OutcomeSeries(name, pathways, settings)),
            .. assays.Distinct().Select(assay => new MeasurementSeries(assay, settings)),
        ];
    }

    private async Task<(List<Visit> Visits, List<DriftMark> Settled)> ReplaySomeAsync(
        Queue<ChartedSeries> remaining,
        bool isLoading
    )
    {
        List<Visit> visits = [];
        List<DriftMark> settled = [];
        var round = Stopwatch.StartNew();
        while (round.Elapsed < RoundLength && remaining.TryDequeue(out var series))
        {
            var isWhole = series.Kind == Series.Outcomes || !isLoading;
            var marks = waiting.Marks.Of(series.Kind, series.Names);
            var due = marks.FindAll(mark => isWhole || mark.IsLive);
            try
            {
                if (due is [{ From: var from }, ..])
                {
                    var replay = await series.ReplayAsync(db, new(from) { KeepsCheckpoints = true }, cancel);
                    visits.Add(new(series, replay, from, marks, isWhole));
                }

                settled.AddRange(due);
            }
            catch (Exception error) when (database.IsFault(error, cancel))
            {
                SetAside(series, error);
            }
        }

        return (visits, settled);
    }

    // One visit that cannot be committed would fail the whole round, so each is then committed alone.
    private async Task CommitAsync(List<Visit> visits, PathwaySet pathways)
    {
        try
        {
            await VisitWriter.CommitAsync(database, db, pathways, visits, cancel);

            var changed = visits.SelectMany(visit => visit.Series.Names, (visit, name) => (name, visit.From));
            await new FaultEstimates(db, pathways, cancel).RefreshAsync(
                database,
                changed.ToLookup(own => own.name, own => own.From)
            );
            var assays = visits.Select(visit => pathways.FindAssay(visit.Series.Name)).OfType<WatchedAssay>();
            await StandingStops.ReviewAsync(database, db, pathways, [.. assays.Distinct()], cancel);
        }
        catch (Exception error) when (database.IsFault(error, cancel))
        {
            if (visits is [var only])
            {
                SetAside(only.Series, error);
                return;
            }

            foreach (var visit in visits)
            {
                await CommitAsync([visit], pathways);
            }
        }
    }

    private void SetAside(ChartedSeries series, Exception error)
    {
        failed.Add(series);
        db.Notice(series.AsDamage.Because(error));
    }
}
