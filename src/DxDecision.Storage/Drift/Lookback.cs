using System.Text.Json.Serialization;
using DxDecision.Core;
using DxDecision.Core.Assessments;
using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Model;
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
/// <param name="Listing">Of the assay's listings, the one whose unit the value is in.</param>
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
    bool Missed,
    [property: JsonIgnore] AssayListing Listing
)
{
    /// <summary>The patient's hospital number, if one is known.</summary>
    public string? Identifier { get; init; }

    /// <summary>The <see cref="Measured.Id"/> of a result that has no assessment.</summary>
    internal long ResultId { get; init; }

    /// <summary>All the results that the row stands for. It shows the latest.</summary>
    internal IReadOnlyList<DoubtedResult> Doubted { get; init; } = [];
}

/// <summary>The patients whom some of an assay's results touched.</summary>
public sealed class Lookback(Database database)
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

    /// <summary>
    /// Those whose decision would change first: rule-outs that nobody has verified, then the rest. Null past
    /// <see cref="MaxRows"/>.
    /// </summary>
    /// <param name="listings">Those of the assay's to look through.</param>
    public async Task<List<LookbackRow>?> ReadAsync(
        WatchedAssay assay,
        IReadOnlyList<AssayListing> listings,
        QualityFilter filter,
        CancellationToken cancel
    )
    {
        if (await TouchedAsync(assay, listings, filter, cancel) is not { } touched)
        {
            return null;
        }

        var without = await ReassessAsync(
            touched,
            (patient, listing) =>
            {
                var pathway = (Pathway)listing.File;
                return Assessor.DecisionsIf(pathway, patient, pathway.Test(listing.Assay.Id)!, fact =>
                    IsIn(filter, assay, fact)
                );
            },
            cancel
        );
        var numbers = await new PatientNumbers(database).OfAsync(touched.Select(row => row.Patient), cancel);
        var rows = touched.Select(row =>
            row with
            {
                DecisionNow = row.Assessment is null
                    ? null
                    : without.GetValueOrDefault(row.Assessment, (Decision.Test, 0)).Decision,
                Identifier = numbers.GetValueOrDefault(row.Patient),
            }
        );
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

    /// <summary>Whether a result is one of those that a filter picks.</summary>
    internal static bool IsIn(QualityFilter filter, WatchedAssay assay, ObservationFact fact)
    {
        var lot = fact.Lot ?? assay.Calendar.LotAt(fact.When.End, fact.Device);
        var time = StoredTime.Of(fact.When.Start);
        var isOutsideDays = fact.When.Day < filter.From.Day || fact.When.Day > filter.To.Day;
        var isOutsideTimes = time < filter.From.Instant || time > filter.To.Instant;
        var isAtSite = filter.Site is null || filter.Site == (fact.Site ?? "");
        return new Scope(filter.Lot, filter.Device).Covers(lot ?? "", fact.Device ?? "")
            && isAtSite
            && !isOutsideDays
            && !isOutsideTimes;
    }

    /// <summary>
    /// Asks a question of the record of each row's patient, and gathers the answers by assessment id.
    /// </summary>
    internal Task<Dictionary<string, T>> ReassessAsync<T>(
        IEnumerable<LookbackRow> rows,
        Func<PatientRecord, AssayListing, Dictionary<string, T>> ask,
        CancellationToken cancel
    ) =>
        database.SnapshotAsync(
            async db =>
            {
                var listings = rows.Where(row => row.Assessment is not null)
                    .ToLookup(row => row.Patient, row => row.Listing);
                Dictionary<string, T> answers = [];
                foreach (var patients in listings.Select(own => own.Key).Chunk(1_000))
                {
                    var cohort = await Cohort.FindAsync(db, patients, cancel);
                    var records = await cohort.LoadAsync(db, cancel);
                    foreach (
                        var (assessment, answer) in records.SelectMany(record =>
                            listings[record.Id]
                                .DistinctBy(listing => listing.Name)
                                .SelectMany(listing => ask(record, listing))
                        )
                    )
                    {
                        answers[assessment] = answer;
                    }
                }

                return answers;
            },
            cancel
        );

    /// <summary>The rows alone, in no order, with nobody assessed again. Null past <see cref="MaxRows"/>.</summary>
    internal async Task<List<LookbackRow>?> TouchedAsync(
        WatchedAssay assay,
        IReadOnlyList<AssayListing> listings,
        QualityFilter filter,
        CancellationToken cancel
    )
    {
        List<LookbackRow> rows = [];
        foreach (var listing in listings.Where(listing => listing.File is Pathway))
        {
            if (await EpisodesAsync(listing, filter with { Pathway = listing.File.Id }, cancel) is not { } episodes)
            {
                return null;
            }

            rows.AddRange(episodes);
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

        return rows;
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
            ResultId = result.Id,
            Doubted = [new(result.Time.UtcDateTime, amount?.ToString() ?? result.Kind.Name())],
        };
    }

    internal static DoubtedResult DoubtedOf(ResultRow result)
    {
        var isAnswer = result is { Low: null, High: null };
        return new(result.Time.UtcDateTime, isAnswer ? result.Result.Name() : AmountOf(result).ToString());
    }

    /// <param name="blind">The episode's decision without the reference standard.</param>
    internal static bool IsMissed(ResultRow result, Decision blind) =>
        result.Truth == Truth.Diseased && blind == Decision.RuleOut;

    private Task<List<LookbackRow>?> EpisodesAsync(
        AssayListing listing,
        QualityFilter filter,
        CancellationToken cancel
    ) =>
        database.SnapshotAsync(
            async db =>
            {
                var touched = await filter
                    .Results(db, listing.Assay.Id)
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
                    .ThenBy(row => row.Result.IsEvidence)
                    .Take(MaxRows + 1)
                    .ToListAsync(cancel);
                if (touched.Count > MaxRows)
                {
                    return null;
                }

                var byEpisode = touched.ToLookup(row => row.Result.EpisodeId);
                return byEpisode
                    .Select(rows => rows.Last())
                    .Select(row => new LookbackRow(
                        row.Patient,
                        row.Result.EpisodeId,
                        row.Decision,
                        DecisionNow: null,
                        row.Result.Time.UtcDateTime,
                        row.Result.Result,
                        AmountOf(row.Result).Comparator,
                        (double?)AmountOf(row.Result).Stated,
                        row.Result.Lot.Length > 0 ? row.Result.Lot : null,
                        row.Result.Device.Length > 0 ? row.Result.Device : null,
                        row.Result.IsEvidence,
                        row.Result.Truth,
                        IsMissed(row.Result, row.BlindDecision ?? row.Decision),
                        listing
                    )
                    {
                        Doubted = [.. byEpisode[row.Result.EpisodeId].Select(own => DoubtedOf(own.Result))],
                    })
                    .ToList();
            },
            cancel
        );

    private static NumberRange AmountOf(ResultRow result) =>
        new((decimal?)result.Low, result.BoundIncluded, (decimal?)result.High, result.BoundIncluded);
}
