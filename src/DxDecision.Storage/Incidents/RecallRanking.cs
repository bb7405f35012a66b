using DxDecision.Core.Assessments;
using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Queries;

namespace DxDecision.Storage.Incidents;

/// <summary>Gives the entries of a recall list their risks and hospital numbers, and puts them in the order in which to call.</summary>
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
        var risks = await lookback.ReassessAsync(
            entries.Select(entry => entry.Touched).Where(MayBeWrong),
            (patient, listing) => effect.RisksOf(patient, listing, fact => Lookback.IsIn(biased, assay, fact)),
            cancel
        );
        var known = await numbers.OfAsync(entries.Select(entry => entry.Patient), cancel);
        var rated = entries.Select(entry =>
            Rated(entry, incident, effect, risks) with
            {
                Identifier = known.GetValueOrDefault(entry.Patient),
            }
        );
        return
        [
            .. rated
                .OrderByDescending(entry => entry.Missed)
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

    // Where the outcome is known, or more tests were asked for, nobody was left ruled out or treated on the result alone.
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
        var value = incident.HasBias(row.Lot, row.Device, row.Time) ? row.Value : null;
        var mended = entry with { ValueWithoutBias = value is { } number ? effect.Mend(row.Listing, number) : null };
        if (row.Assessment is null)
        {
            return mended with { Risk = value is { } plain ? effect.ChanceOfOtherSide(plain) : null };
        }

        return MayBeWrong(row) && risks.TryGetValue(row.Assessment, out var found)
            ? mended with
            {
                Risk = Math.Round(found.Risk, 4),
                DecisionWithoutFault = found.Instead,
            }
            : mended with
            {
                Risk = row.Missed ? 1 : 0,
            };
    }

    private static double DistanceFromCutoff(RecallEntry entry)
    {
        var side = entry.Touched.Listing.Assay.PositiveSide;
        return entry.Value - (double?)(side?.Low ?? side?.High) is { } gap ? Math.Abs(gap) : double.MaxValue;
    }
}
