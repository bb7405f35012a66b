using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Queries;

namespace DxDecision.Storage.Incidents;

/// <summary>
/// Gives the entries of a recall list their risks and hospital numbers, and puts them in the order in which to call.
/// </summary>
public sealed class RecallRanking(Lookback lookback, PatientNumbers numbers)
{
    public async Task<List<RecallEntry>> RankAsync(
        Incident incident,
        WatchedAssay assay,
        FaultEffect effect,
        IReadOnlyList<RecallEntry> entries,
        CancellationToken cancel
    )
    {
        var biased = IncidentBias.FilterOf(incident);
        Dictionary<FaultEffect, Dictionary<string, DecisionRisk>> risks = [];
        foreach (var alike in entries.Select(entry => entry.Touched).GroupBy(row => effect.On(row.Lot)))
        {
            risks[alike.Key] = await lookback.ReassessAsync(
                alike.Where(MayBeWrong),
                (patient, listing) => alike.Key.RisksOf(patient, listing, fact => Lookback.IsIn(biased, assay, fact)),
                cancel
            );
        }

        var known = await numbers.OfAsync(entries.Select(entry => entry.Patient), cancel);
        var rated =
            from entry in entries
            let own = effect.On(entry.Touched.Lot)
            select Rated(entry, incident, own, risks[own]) with
            {
                Identifier = known.GetValueOrDefault(entry.Patient),
            };
        return
        [
            .. rated
                .OrderByDescending(entry => entry.Missed)
                .ThenBy(entry => entry.Risk == 0)
                .ThenByDescending(entry => entry.Risk)
                .ThenByDescending(entry =>
                    entry.Result == TestResult.Negative ? effect.HidesDisease : effect.FeignsDisease
                )
                .ThenBy(entry => entry.ReferenceStandard != Truth.Unverified)
                .ThenBy(DistanceFromCutoff)
                .ThenByDescending(entry => entry.Time)
                .ThenBy(entry => entry.Entry, StringComparer.Ordinal),
        ];
    }

    // Where the outcome is known, or more tests were asked for, nobody was left ruled out or treated on the result
    // alone.
    private static bool MayBeWrong(LookbackRow row) =>
        row is { Decision: Decision.RuleOut or Decision.Treat, ReferenceStandard: Truth.Unverified };

    private static RecallEntry Rated(
        RecallEntry entry,
        Incident incident,
        FaultEffect effect,
        Dictionary<string, DecisionRisk> risks
    )
    {
        var row = entry.Touched;
        var hasBias = incident.HasBias(row.Lot, row.Device, row.Time);
        var value = hasBias ? row.Value : null;

        // "None seen" is a claim, which only a result whose error was estimated can support.
        var isErrorKnown = hasBias && !effect.LeavesErrorUnexplained;
        double? Supported(double? risk) => risk == 0 && !isErrorKnown ? null : risk;

        var mended = entry with { ValueWithoutBias = value is { } number ? effect.Mend(row.Listing, number) : null };
        if (row.Assessment is null)
        {
            return mended with
            {
                Risk = value is { } plain ? Supported(effect.ChanceOfOtherSide(plain, row.Comparator)) : null,
            };
        }

        if (!MayBeWrong(row))
        {
            return mended with { Risk = row.Missed ? 1 : 0 };
        }

        return risks.TryGetValue(row.Assessment, out var found) && Supported(found.Risk) is { } risk
            ? mended with
            {
                Risk = Math.Round(risk, 4),
                DecisionWithoutFault = found.Instead,
            }
            : mended;
    }

    private static double DistanceFromCutoff(RecallEntry entry)
    {
        var side = entry.Touched.Listing.Assay.PositiveSide;
        return entry.Value - (double?)(side?.Low ?? side?.High) is { } gap ? Math.Abs(gap) : double.MaxValue;
    }
}
