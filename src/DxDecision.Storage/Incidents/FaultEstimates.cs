using DxDecision.Core.Drift;
using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Incidents;

/// <summary>Reads the results around incidents for the <see cref="FaultEstimator"/>, and keeps the estimates fresh.</summary>
internal sealed class FaultEstimates(DxContext db, PathwaySet pathways, CancellationToken cancel)
{
    // The search for sound results gives up after this many, as behind a long fault of another incident.
    private const int MostSearched = 60_000;

    // A long fault is estimated again only once its results have grown by this share.
    private const double Growth = 0.02;

    // A live feed is seldom in exact order.
    private static readonly TimeSpan Disorder = TimeSpan.FromHours(1);

    public bool Fits(Incident incident, FaultEstimate estimate) =>
        estimate.Basis == FaultEstimator.BasisOf(incident, AssayLimits.Of(incident.AssayIn(pathways)));

    public async Task<FaultEstimate> OfAsync(Incident incident)
    {
        var assay = incident.AssayIn(pathways);
        var results =
            assay is not null && await StartAsync(incident, assay) is { } start
                ? await AroundAsync(incident, assay, start)
                : [];
        return new FaultEstimator(incident, AssayLimits.Of(assay), results).Estimate();
    }

    /// <summary>Estimates those again whose results have changed, and those that have no estimate.</summary>
    /// <param name="changes">By assay, the times from which its results have changed.</param>
    public async Task RefreshAsync(Database database, ILookup<AssayName, DateTimeOffset> changes)
    {
        var tests = changes.Select(change => change.Key.Test).ToList();
        var wanted = db.Incidents.Where(row =>
            row.Estimate == null || (tests.Contains(row.Test!) && (row.State != IncidentState.Closed || row.CastsDoubt))
        );
        foreach (var incident in await IncidentStore.ReadAsync(db, wanted, cancel))
        {
            var from = changes[incident.Assay].Min(time => (DateTimeOffset?)time);
            if (!Fits(incident, incident.Estimate) || (from is not null && await IsOutdatedAsync(incident, from.Value)))
            {
                var estimate = await OfAsync(incident);
                await database.WriteAsync(transaction => SaveAsync(transaction, incident.Id, estimate), cancel);
            }
        }
    }

    // Null while the fault may be going on.
    private static DateTime? EndOf(Incident incident)
    {
        List<DateTime?> ends = [.. incident.Witnesses.Select(alarm => alarm.Until)];
        var goesOn =
            incident.Set.GoesOn == true || (incident.Set.Until is null && (ends.Count == 0 || ends.Contains(null)));
        return goesOn || ends.Contains(null) ? null : ends.Append(incident.Set.Until).Max();
    }

    private async Task<DateTime?> StartAsync(Incident incident, WatchedAssay assay)
    {
        if (FaultEstimator.Start(incident) is { } start)
        {
            return start;
        }

        var filter = FaultEstimator.WithoutResults(incident).Periods[0].Doubt.AsFilter(assay.Name.Pathway);
        var own = incident.OpenedFor is null
            ? []
            : await Measurements.LatestAsync(db, assay, filter, FaultEstimator.Within, cancel);
        return own.FirstOrDefault()?.Time.UtcDateTime;
    }

    // Against the results of another fault, a part of this one would not show.
    private async Task<List<Measured>> AroundAsync(Incident incident, WatchedAssay assay, DateTimeOffset start)
    {
        var others = (await IncidentStore.DoubtingAsync(db, pathways, assay.Equals, cancel))
            .Where(other => other.Id != incident.Id)
            .SelectMany(other => other.Doubts)
            .ToList();
        bool IsSound(Measured result) => !others.Exists(doubt => doubt.Covers(result));
        bool IsOwn(Measured result) => incident.Lead?.Scope.Covers(result) == true;

        var rows = MeasurementSeries.RowsOf(db, assay);
        var before = await MeasurementSeries
            .LatestFirst(rows.Where(row => row.Time < start), assay, cancel)
            .Take(MostSearched)
            .Where(IsSound)
            .Take(FaultEstimator.Before)
            .Reverse()
            .ToListAsync(cancel);

        DateTimeOffset? end = EndOf(incident);
        var within = await rows.Where(row => row.Time >= start && (end == null || row.Time <= end))
            .OrderBy(row => row.Time)
            .ThenBy(row => row.Id)
            .Take(MostSearched)
            .AsAsyncEnumerable()
            .Select(row => row.ToMeasured(assay.Calendar))
            .Where(result => IsOwn(result) || IsSound(result))
            .Take(FaultEstimator.Within)
            .ToListAsync(cancel);
        return [.. before, .. within];
    }

    private async Task<bool> IsOutdatedAsync(Incident incident, DateTimeOffset from)
    {
        var estimate = incident.Estimate;
        if (
            incident.AssayIn(pathways) is not { } assay
            || (incident.OpenedFor is null && incident.Witnesses.Count == 0)
        )
        {
            return false;
        }

        DateTimeOffset? read = estimate.AsOf;
        if (!(from > read - Disorder))
        {
            return true;
        }

        var isOver = from > EndOf(incident) || (estimate.IsFull && from > read);
        var newer = MeasurementSeries.RowsOf(db, assay).Where(row => row.Time > read);
        return !isOver && await newer.CountAsync(cancel) >= (int)(Growth * estimate.Results);
    }

    // A person may have acted meanwhile, and the estimate made then stands.
    private async Task SaveAsync(Transaction transaction, string id, FaultEstimate estimate)
    {
        Alarms.Lock(transaction);
        if (await IncidentStore.FindAsync(transaction.Db, id, cancel) is { } incident && Fits(incident, estimate))
        {
            await IncidentStore.SaveAsync(
                transaction,
                pathways,
                incident,
                incident.Estimated(estimate, transaction.Now)
            );
        }
    }
}
