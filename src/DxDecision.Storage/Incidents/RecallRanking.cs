using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Queries;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Incidents;

/// <summary>
/// Gives the entries of a recall list their errors, risks, retests and hospital numbers, and puts them in the order in
/// which to call.
/// </summary>
public sealed class RecallRanking(Database database, Lookback lookback, PatientNumbers numbers)
{
    public async Task<List<RecallEntry>> RankAsync(
        Incident incident,
        WatchedAssay assay,
        IReadOnlyList<RecallEntry> entries,
        CancellationToken cancel
    )
    {
        var known = await numbers.OfAsync(entries.Select(entry => entry.Patient), cancel);
        var later = await SoundResultsAsync(incident, assay, entries, cancel);
        List<RecallEntry> rated = [];
        foreach (var alike in entries.GroupBy(entry => FaultOf(entry.Touched, incident)))
        {
            var (period, bias) = alike.Key;
            var effect = new FaultEffect(incident, assay, bias);
            var risks = await lookback.ReassessAsync(
                alike.Select(entry => entry.Touched).Where(MayBeWrong),
                effect.RisksOf,
                cancel
            );

            // "None seen" is a claim, which only a result whose error was estimated can support.
            var isErrorKnown = bias is null
                ? incident.Periods.All(own => own.BiasOf(null) is null)
                : period?.IsShift == true;
            rated.AddRange(
                from entry in alike
                select Rated(WithError(entry, effect, assay), effect, assay, risks, isErrorKnown) with
                {
                    Identifier = known.GetValueOrDefault(entry.Patient),
                    IsMargin = period?.IsMargin(entry.Time) == true,
                    Retest = RetestOf(
                        later[entry.Patient].FirstOrDefault(result => result.Time.UtcDateTime > entry.Time),
                        assay
                    ),
                }
            );
        }

        return InOrder(rated, new(incident, assay, null));
    }

    private static (FaultPeriod? Period, FaultSize? Bias) FaultOf(LookbackRow row, Incident incident)
    {
        var period = incident.PeriodOf(row.Lot, row.Device, row.Site, row.Time);
        return (period, period?.BiasOf(row.Lot));
    }

    private static List<RecallEntry> InOrder(List<RecallEntry> entries, FaultEffect effect) =>
        [
            .. entries
                .OrderByDescending(entry => entry.Missed)
                .ThenBy(entry => entry.IsMargin && !(entry is { Assessment: not null, Risk: > 0 }))
                .ThenBy(entry => entry.Risk == 0)
                .ThenByDescending(entry => entry.Risk)
                .ThenByDescending(entry => entry.CrossesReferenceLimit == true)
                .ThenByDescending(entry => entry.ErrorInAllowances > 1)
                .ThenByDescending(entry =>
                    entry.Result == TestResult.Negative ? effect.HidesDisease : effect.FeignsDisease
                )
                .ThenBy(entry => entry.ReferenceStandard != Truth.Unverified)
                .ThenBy(DistanceFromCutoff)
                .ThenByDescending(entry => entry.ErrorInAllowances)
                .ThenByDescending(entry =>
                    entry.Value - entry.ValueWithoutBias is { } error ? Math.Round(Math.Abs(error), 9) : 0
                )
                .ThenByDescending(entry => entry.Time)
                .ThenBy(entry => entry.Entry, StringComparer.Ordinal),
        ];

    // Where the outcome is known, or more tests were asked for, nobody was left ruled out or treated on the result
    // alone.
    private static bool MayBeWrong(LookbackRow row) =>
        row is { Decision: Decision.RuleOut or Decision.Treat, ReferenceStandard: Truth.Unverified };

    private static RecallEntry WithError(RecallEntry entry, FaultEffect effect, WatchedAssay assay)
    {
        var row = entry.Touched;
        if (row.Value is not { } value || effect.Mend(row.Listing, value) is not { } mended)
        {
            return entry;
        }

        var allowable =
            entry.Unit == assay.Unit || assay.AllowableBias is { IsRelative: true }
                ? assay.AllowableBias?.At(mended)
                : null;
        return entry with
        {
            ValueWithoutBias = mended,
            ErrorInAllowances = allowable > 0 ? Math.Round(Math.Abs(value - mended) / allowable.Value, 2) : null,
            CrossesReferenceLimit = ChanceOfCrossingLimit(row, effect) is { } chance ? chance > 0.5 : null,
        };
    }

    // A value may go from below the range to above it, so each limit is judged alone.
    private static double? ChanceOfCrossingLimit(LookbackRow row, FaultEffect effect)
    {
        if (row is not { Value: { } value, Reference: { } range })
        {
            return null;
        }

        NumberRange[] sides = [range with { High = null }, range with { Low = null }];
        return sides
            .Where(side => side is not { Low: null, High: null })
            .Max(side => effect.ChanceOfCrossing(value, row.Comparator, side));
    }

    private static RecallEntry Rated(
        RecallEntry entry,
        FaultEffect effect,
        WatchedAssay assay,
        Dictionary<string, DecisionRisk> risks,
        bool isErrorKnown
    )
    {
        double? Supported(double? risk) => risk == 0 && !isErrorKnown ? null : risk;

        var row = entry.Touched;
        if (row.Assessment is null)
        {
            var ofCutoff = row.Value is { } value
                ? effect.ChanceOfCrossing(value, row.Comparator, assay.PositiveSide)
                : null;
            return entry with { Risk = Supported(new[] { ofCutoff, ChanceOfCrossingLimit(row, effect) }.Max()) };
        }

        if (!MayBeWrong(row))
        {
            return entry with { Risk = row.Missed ? 1 : 0 };
        }

        var isRated = isErrorKnown || entry.ValueWithoutBias is not null;
        return isRated && risks.TryGetValue(row.Assessment, out var found) && Supported(found.Risk) is { } risk
            ? entry with
            {
                Risk = Math.Round(risk, 4),
                DecisionWithoutFault = found.Instead,
            }
            : entry;
    }

    private static double DistanceFromCutoff(RecallEntry entry)
    {
        var side = entry.Touched.Listing.Assay.PositiveSide;
        return entry.Value - (double?)(side?.Low ?? side?.High) is { } gap ? Math.Abs(gap) : double.MaxValue;
    }

    private static Retest? RetestOf(Measured? result, WatchedAssay assay) =>
        result is not null && DoubtedResults.RowOf(result, assay) is var row
            ? new(row.Time, row.Comparator, row.Value, assay.Unit, row.Result, row.Lot)
            : null;

    // By patient, in order of time: their usable results since the list's first that no incident doubts.
    private async Task<ILookup<string, Measured>> SoundResultsAsync(
        Incident incident,
        WatchedAssay assay,
        IReadOnlyList<RecallEntry> entries,
        CancellationToken cancel
    )
    {
        await using var db = database.Open();
        var others = (await IncidentStore.DoubtingAsync(db, cancel)).Where(other => other.Names.Any(assay.IsListedAs));
        List<Doubt> doubts = [.. incident.Recalled, .. others.SelectMany(other => other.Doubts)];
        DateTimeOffset? since = entries.Min(entry => (DateTime?)entry.Time);
        List<Measured> sound = [];
        foreach (var patients in entries.Select(entry => entry.Patient).Distinct().Chunk(1_000))
        {
            var rows = await MeasurementSeries
                .RowsOf(db, assay)
                .Where(row => patients.Contains(row.Patient))
                .ToListAsync(cancel);
            sound.AddRange(
                rows.Select(row => row.ToMeasured(assay.Calendar))
                    .Where(result =>
                        result.Time > since
                        && result.Kind != ResultKind.Unusable
                        && !doubts.Exists(doubt => doubt.Covers(result))
                    )
            );
        }

        return sound.OrderBy(result => result.Time).ToLookup(result => result.Patient);
    }
}
