using DxDecision.Core;
using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Model;
using DxDecision.Storage.Queries;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Incidents;

/// <summary>A result of an episode, with where the episode stands.</summary>
internal sealed record EpisodesResult(ResultRow Result, string Patient, Decision Decision, Decision? BlindDecision);

/// <summary>The one reading of which results are in doubt, and whose they are. Warnings, look-back and recall all use it.</summary>
public static class DoubtedResults
{
    public const int MaxRows = 200_000;

    /// <summary>The form in which the store is asked for what <see cref="Doubt.Covers(Measured)"/> picks.</summary>
    public static QualityFilter AsFilter(this Doubt doubt, string pathway) =>
        new(pathway, new(null, doubt.From), new(null, doubt.Until), doubt.Lot, doubt.Device, doubt.Site);

    /// <summary>In no order. Null past <see cref="MaxRows"/>.</summary>
    /// <param name="listings">Those of the assay's whose episodes are wanted.</param>
    internal static async Task<List<LookbackRow>?> ReadAsync(
        DxContext db,
        WatchedAssay assay,
        IEnumerable<AssayListing> listings,
        IReadOnlyList<QualityFilter> filters,
        CancellationToken cancel
    )
    {
        Dictionary<long, Measured> measured = [];
        foreach (var filter in filters)
        {
            (await Measurements.LatestAsync(db, assay, filter, MaxRows + 1, cancel)).ForEach(result =>
                measured[result.Id] = result
            );
        }

        List<LookbackRow> rows = [];
        foreach (var listing in listings.Where(listing => listing.File is Pathway))
        {
            HashSet<EpisodesResult> found = [];
            foreach (var filter in filters)
            {
                var results = (filter with { Pathway = listing.File.Id }).Results(db, listing.Assay.Id);
                found.UnionWith(await WithEpisodes(db, results.Take(MaxRows + 1)).ToListAsync(cancel));
            }

            if (found.Count > MaxRows)
            {
                return null;
            }

            rows.AddRange(found.GroupBy(own => own.Result.EpisodeId, (_, own) => RowOf(own, listing)));
        }

        var assessed = rows.SelectMany(row => row.ResultIds).ToHashSet();
        return measured.Count > MaxRows
            ? null
            :
            [
                .. rows.Select(row =>
                    row.Listing.Assay.Reader.Units?.Unit == assay.Unit
                        ? row with
                        {
                            Reference = RangeOf(measured.GetValueOrDefault(row.ResultIds[^1])),
                        }
                        : row
                ),
                .. measured
                    .Values.Where(result => !assessed.Contains(result.Id))
                    .Select(result => RowOf(result, assay)),
            ];
    }

    internal static IQueryable<EpisodesResult> WithEpisodes(DxContext db, IQueryable<ResultRow> results) =>
        from result in results
        join episode in db.Episodes on result.EpisodeId equals episode.Id
        select new EpisodesResult(result, episode.Patient, episode.Decision, episode.BlindDecision);

    internal static bool Covers(this Doubt doubt, ResultRow result) =>
        doubt.Covers(result.Lot, result.Device, result.Site, result.Time.UtcDateTime);

    /// <param name="doubted">Of one episode.</param>
    internal static LookbackRow RowOf(IEnumerable<EpisodesResult> doubted, AssayListing listing)
    {
        var all = doubted.OrderBy(own => (own.Result.Time, own.Result.IsEvidence, own.Result.ResultId)).ToList();
        var (latest, patient, decision, blind) = all[^1];
        var amount = AmountOf(latest);
        return new(
            patient,
            latest.EpisodeId,
            decision,
            DecisionNow: null,
            latest.Time.UtcDateTime,
            latest.Result,
            amount.Comparator,
            (double?)amount.Stated,
            latest.Lot.Length > 0 ? latest.Lot : null,
            latest.Device.Length > 0 ? latest.Device : null,
            latest.IsEvidence,
            latest.Truth,
            Missed: latest.Truth == Truth.Diseased && (blind ?? decision) == Decision.RuleOut,
            listing
        )
        {
            Site = latest.Site,
            ResultIds = all.ConvertAll(own => own.Result.ResultId),
            Doubted = all.ConvertAll(own => DoubtedOf(own.Result)),
        };
    }

    internal static LookbackRow RowOf(Measured result, WatchedAssay assay)
    {
        var comparator = result.Kind switch
        {
            ResultKind.BelowLimit => "<",
            ResultKind.AboveLimit => ">",
            _ => null,
        };

        // A bounded value is stored just beyond its bound.
        var stated = (decimal?)result.Value;
        var amount = stated is { } number ? NumberRange.Bounded(comparator, number) : null;
        var isPositive =
            comparator is not null && amount is { } bound
                ? assay.PositiveSide?.Holds(bound)
                : result.IsPositive(assay.PositiveSide);
        var side = isPositive switch
        {
            true => TestResult.Positive,
            false => TestResult.Negative,
            null => result.Kind == ResultKind.Unusable ? TestResult.Indeterminate : (TestResult?)null,
        };
        return new(
            result.Patient,
            null,
            null,
            null,
            result.Time.UtcDateTime,
            side,
            comparator,
            (double?)stated,
            result.Lot,
            result.Device,
            StillCounts: true,
            Truth.Unverified,
            Missed: false,
            assay.Listings[0]
        )
        {
            Site = result.Site,
            Reference = RangeOf(result),
            ResultIds = [result.Id],
            Doubted = [new(result.Time.UtcDateTime, amount?.ToString() ?? result.Kind.Name())],
        };
    }

    private static NumberRange? RangeOf(Measured? result) =>
        result is null or { ReferenceLow: null, ReferenceHigh: null }
            ? null
            : new((decimal?)result.ReferenceLow, true, (decimal?)result.ReferenceHigh, true);

    private static DoubtedResult DoubtedOf(ResultRow result)
    {
        var isAnswer = result is { Low: null, High: null };
        return new(result.Time.UtcDateTime, isAnswer ? result.Result.Name() : AmountOf(result).ToString());
    }

    private static NumberRange AmountOf(ResultRow result) =>
        new((decimal?)result.Low, result.BoundIncluded, (decimal?)result.High, result.BoundIncluded);
}
