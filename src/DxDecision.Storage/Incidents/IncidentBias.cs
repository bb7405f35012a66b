using DxDecision.Core.Drift;
using DxDecision.Core.Incidents;
using DxDecision.Core.Lots;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Queries;

namespace DxDecision.Storage.Incidents;

/// <summary>Estimates an incident's bias, by comparing its results with sound ones as lots are compared.</summary>
public sealed class IncidentBias(Measurements measurements, LotResults lots, IncidentBook incidents)
{
    // Enough for a narrow interval, and few enough to be of the time just before the fault.
    private const int EarlierResults = 3_000;

    /// <summary>The results that the incident's bias applies to.</summary>
    public static QualityFilter FilterOf(Incident incident) =>
        new(
            incident.Pathway,
            new(null, incident.Lot is null ? incident.Since : null),
            new(null, incident.BiasUntil),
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

        // Against the results of another fault, a part of the bias would not show.
        var others = (await incidents.DoubtingAsync(assay, cancel)).FindAll(other => other.Id != incident.Id);
        var sound = await LotBeforeAsync(incident, others, assay, cancel)
            ?? await TimeBeforeAsync(incident, others, assay, cancel);
        var comparer = new GroupComparer(assay.Unit, assay.PositiveSide, assay.AllowableBias);
        Comparison Compare(ResultGroup group) =>
            incident.Device is null ? comparer.CompareLots(group, sound, []) : comparer.CompareDevices(group, sound);

        var byLot = LotsOf(doubted)
            .Select(lot => (lot.Name, Effect: new FaultEffect(incident, assay, Compare(lot.Group))))
            .Where(lot => lot.Effect.Bias is not null);
        return new(incident, assay, Compare(doubted)) { ByLot = byLot.ToDictionary() };
    }

    // Those with enough results for a bias of their own. None when all the results are of one lot.
    private static IEnumerable<(string Name, ResultGroup Group)> LotsOf(ResultGroup doubted)
    {
        var byLot = doubted.Results.ToLookup(result => result.Lot);
        return from lot in byLot
            where byLot.Count > 1 && lot.Key is not null
            let results = new ResultGroup($"lot {lot.Key}", [.. lot])
            where results.HasEnough
            select (lot.Key, results);
    }

    private async Task<ResultGroup?> LotBeforeAsync(
        Incident incident,
        List<Incident> others,
        WatchedAssay assay,
        CancellationToken cancel
    )
    {
        if (incident.Lot is not { } lot)
        {
            return null;
        }

        var known = await lots.LotsAsync(assay, null, cancel);
        var before = known
            .TakeWhile(earlier => earlier != lot)
            .Append(LotResults.LotBefore(assay, lot, null, known))
            .OfType<string>()
            .LastOrDefault(earlier => earlier != lot && !others.Exists(other => other.Lot == earlier));
        if (before is null)
        {
            return null;
        }

        var group = await lots.OfLotAsync(assay, before, null, cancel);
        var sound = new ResultGroup($"lot {before}", [.. group.Results.Where(result => IsSound(result, others))]);
        return sound.HasEnough ? sound : null;
    }

    private static bool IsSound(Measured result, List<Incident> faults) =>
        !faults.Exists(fault => fault.HasBias(result.Lot, result.Device, result.Time.UtcDateTime));

    // An analyser may have patients of its own kind, so it is compared with itself unless it is new.
    private async Task<ResultGroup> TimeBeforeAsync(
        Incident incident,
        List<Incident> others,
        WatchedAssay assay,
        CancellationToken cancel
    )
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
            var ofOtherLots = results.Where(result => incident.Lot is null || result.Lot != incident.Lot);
            return new("the results before it", [.. ofOtherLots.Where(result => IsSound(result, others))]);
        }

        var own = await ReadAsync(incident.Device);
        return own.HasEnough || incident.Device is null ? own : await ReadAsync(null);
    }
}
