using DxDecision.Core.Incidents;
using DxDecision.Core.Lots;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Queries;

namespace DxDecision.Storage.Incidents;

/// <summary>Estimates an incident's bias, by comparing its results with sound ones as lots are compared.</summary>
public sealed class IncidentBias(Measurements measurements, LotResults lots)
{
    // Enough for a narrow interval, and few enough to be of the time just before the fault.
    private const int EarlierResults = 3_000;

    /// <summary>The results that the incident's bias applies to.</summary>
    public static QualityFilter FilterOf(Incident incident) =>
        new(
            incident.Pathway,
            new(null, incident.Lot is null ? incident.Since : null),
            new(null, incident.Until),
            incident.Lot,
            incident.Device
        );

    public async Task<FaultEffect> EffectAsync(Incident incident, WatchedAssay assay, CancellationToken cancel)
    {
        if (!incident.Recalled.Any() || !assay.Reader.IsQuantitative)
        {
            return new(incident, assay, null);
        }

        var doubted = new ResultGroup(
            incident.Lead.Where,
            await measurements.LatestAsync(assay, FilterOf(incident), ResultGroup.MaxResults, cancel)
        );
        var sound = await LotBeforeAsync(incident, assay, cancel) ?? await TimeBeforeAsync(incident, assay, cancel);
        var comparer = new GroupComparer(assay.Unit, assay.PositiveSide, assay.AllowableBias);
        var comparison = incident.Device is null
            ? comparer.CompareLots(doubted, sound, [])
            : comparer.CompareDevices(doubted, sound);
        return new(incident, assay, comparison);
    }

    private async Task<ResultGroup?> LotBeforeAsync(Incident incident, WatchedAssay assay, CancellationToken cancel)
    {
        if (
            incident.Lot is not { } lot
            || LotResults.LotBefore(assay, lot, null, await lots.LotsAsync(assay, null, cancel)) is not { } before
            || before == lot
        )
        {
            return null;
        }

        var group = await lots.OfLotAsync(assay, before, null, cancel);
        return group.HasEnough ? new($"lot {before}", group.Results) : null;
    }

    // An analyser may have patients of its own kind, so it is compared with itself unless it is new.
    private async Task<ResultGroup> TimeBeforeAsync(Incident incident, WatchedAssay assay, CancellationToken cancel)
    {
        var before = new QualityFilter(incident.Pathway, To: new(null, incident.Since.AddMilliseconds(-1)));
        async Task<ResultGroup> ReadAsync(string? device)
        {
            var results = await measurements.LatestAsync(
                assay,
                before with
                {
                    Device = device,
                },
                EarlierResults,
                cancel
            );
            return new(
                "the results before it",
                results.FindAll(result => incident.Lot is null || result.Lot != incident.Lot)
            );
        }

        var own = await ReadAsync(incident.Device);
        return own.HasEnough || incident.Device is null ? own : await ReadAsync(null);
    }
}
