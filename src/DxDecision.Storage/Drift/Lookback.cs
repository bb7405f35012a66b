using DxDecision.Core.Assessments;
using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Drift;

/// <param name="Assessment">Null, as are the decisions, for a result of a list of assays.</param>
/// <param name="Decision">As the assessment stands.</param>
/// <param name="DecisionNow">What it would be without the doubted results.</param>
/// <param name="Time">Of the doubted result, in UTC.</param>
/// <param name="Comparator">Of a bounded value, such as <c>&lt;</c>.</param>
/// <param name="StillCounts">False when a later result of the test has taken its place.</param>
/// <param name="Missed">Diseased, and ruled out on what was known without the reference standard.</param>
public sealed record LookbackRow(
    string Patient,
    string? Assessment,
    Decision? Decision,
    Decision? DecisionNow,
    DateTime Time,
    TestResult? Result,
    string? Comparator,
    double? Value,
    string? Lot,
    string? Device,
    bool StillCounts,
    Truth ReferenceStandard,
    bool Missed
);

/// <summary>The patients whom some of an assay's results touched.</summary>
public sealed class Lookback(Database database, PathwayCatalog catalog)
{
    public const int MaxRows = 200_000;

    public static QualityFilter FilterOf(Alarm alarm) =>
        new(alarm.Pathway, new(null, alarm.Since), new(null, alarm.Until), alarm.Lot, alarm.Device);

    /// <summary>Whether the assay has ever had a result from the filter's lot and device.</summary>
    public Task<bool> KnowsAsync(WatchedAssay assay, QualityFilter filter, CancellationToken cancel) =>
        database.SnapshotAsync(
            async db =>
                (
                    await Measurements.LatestAsync(
                        db,
                        assay,
                        new(filter.Pathway, Lot: filter.Lot, Device: filter.Device),
                        1,
                        cancel
                    )
                ).Count > 0,
            cancel
        );

    /// <summary>Those whose decision would change first: rule-outs that nobody has verified, then the rest. Null past <see cref="MaxRows"/>.</summary>
    /// <param name="listings">Those of the assay's to look through.</param>
    public async Task<List<LookbackRow>?> ReadAsync(
        WatchedAssay assay,
        IReadOnlyList<AssayListing> listings,
        QualityFilter filter,
        CancellationToken cancel
    )
    {
        var pathways = (await catalog.CurrentAsync(cancel)).Set;
        List<LookbackRow> rows = [];
        foreach (var listing in listings)
        {
            if (pathways.Find(listing.File.Id) is { } pathway && pathway.Test(listing.Assay.Id) is { } test)
            {
                if (
                    await EpisodesAsync(pathway, test, filter with { Pathway = pathway.Id }, cancel) is not { } episodes
                )
                {
                    return null;
                }

                rows.AddRange(episodes);
            }
        }

        if (listings.Any(listing => listing.File is AssayList))
        {
            var results = await database.SnapshotAsync(
                db => Measurements.LatestAsync(db, assay, filter, MaxRows + 1, cancel),
                cancel
            );
            if (results.Count > MaxRows)
            {
                return null;
            }

            var listed = rows.Select(row => (row.Patient, row.Time)).ToHashSet();
            rows.AddRange(
                results.Select(result => RowOf(result, assay)).Where(row => !listed.Contains((row.Patient, row.Time)))
            );
        }

        return
        [
            .. rows.OrderBy(row =>
                (
                    row.Decision == row.DecisionNow,
                    row.Assessment is null,
                    row.ReferenceStandard != Truth.Unverified,
                    row.Decision != Decision.RuleOut
                )
            ),
        ];
    }

    private static LookbackRow RowOf(Measured result, WatchedAssay assay)
    {
        var side = result.IsPositive(assay.PositiveSide) switch
        {
            true => TestResult.Positive,
            false => TestResult.Negative,
            null => result.Kind == ResultKind.Unusable ? TestResult.Indeterminate : (TestResult?)null,
        };
        var comparator = result.Kind switch
        {
            ResultKind.BelowLimit => "<",
            ResultKind.AboveLimit => ">",
            _ => null,
        };

        // A bounded value is stored just beyond its bound.
        var value = (double?)(decimal?)result.Value;
        return new(
            result.Patient,
            null,
            null,
            null,
            result.Time.UtcDateTime,
            side,
            comparator,
            value,
            result.Lot,
            result.Device,
            StillCounts: true,
            Truth.Unverified,
            Missed: false
        );
    }

    private Task<List<LookbackRow>?> EpisodesAsync(
        Pathway pathway,
        TestDefinition test,
        QualityFilter filter,
        CancellationToken cancel
    ) =>
        database.SnapshotAsync(
            async db =>
            {
                var touched = await filter
                    .Results(db, test.Id)
                    .Join(
                        db.Episodes,
                        result => result.EpisodeId,
                        episode => episode.Id,
                        (result, episode) =>
                            new
                            {
                                Result = result,
                                episode.Patient,
                                episode.Decision,
                                episode.BlindDecision,
                            }
                    )
                    .OrderBy(row => row.Result.Time)
                    .Take(MaxRows + 1)
                    .ToListAsync(cancel);
                if (touched.Count > MaxRows)
                {
                    return null;
                }

                Dictionary<string, Decision> without = [];
                foreach (var patients in touched.Select(row => row.Patient).Distinct().Chunk(1_000))
                {
                    foreach (var record in await (await Cohort.FindAsync(db, patients, cancel)).LoadAsync(db, cancel))
                    {
                        Assessor
                            .DecisionsIf(pathway, record, test, fact =>
                                IsIn(filter, fact with { Lot = pathway.LotOf(test, fact) })
                            )
                            .ToList()
                            .ForEach(decision => without[decision.Key] = decision.Value);
                    }
                }

                return touched
                    .GroupBy(row => row.Result.EpisodeId, (_, rows) => rows.Last())
                    .Select(row => new LookbackRow(
                        row.Patient,
                        row.Result.EpisodeId,
                        row.Decision,
                        without.GetValueOrDefault(row.Result.EpisodeId, Decision.Test),
                        row.Result.Time.UtcDateTime,
                        row.Result.Result,
                        AmountOf(row.Result).Comparator,
                        (double?)AmountOf(row.Result).Stated,
                        row.Result.Lot.Length > 0 ? row.Result.Lot : null,
                        row.Result.Device.Length > 0 ? row.Result.Device : null,
                        row.Result.IsEvidence,
                        row.Result.Truth,
                        row.Result.Truth == Truth.Diseased && (row.BlindDecision ?? row.Decision) == Decision.RuleOut
                    ))
                    .ToList();
            },
            cancel
        );

    private static NumberRange AmountOf(ResultRow result) =>
        new((decimal?)result.Low, result.BoundIncluded, (decimal?)result.High, result.BoundIncluded);

    private static bool IsIn(QualityFilter filter, ObservationFact fact) =>
        new Scope(filter.Lot, filter.Device).Covers(fact.Lot ?? "", fact.Device ?? "")
        && (filter.Site ?? fact.Site ?? "") == (fact.Site ?? "")
        && !(fact.When.Day < filter.From.Day || fact.When.Day > filter.To.Day)
        && !(
            Database.Storable(fact.When.Start) < filter.From.Instant
            || Database.Storable(fact.When.Start) > filter.To.Instant
        );
}
