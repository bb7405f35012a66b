using DxDecision.Core.Assessments;
using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Model;
using DxDecision.Storage.Queries;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Drift;

/// <param name="Decision">As the assessment stands.</param>
/// <param name="DecisionNow">What it would be without the doubted results.</param>
/// <param name="Time">Of the doubted result, in UTC.</param>
/// <param name="Comparator">Of a bounded value, such as <c>&lt;</c>.</param>
/// <param name="StillCounts">False when a later result of the test has taken its place.</param>
/// <param name="Missed">Diseased, and ruled out on what was known without the reference standard.</param>
public sealed record LookbackRow(
    string Patient,
    string Assessment,
    Decision Decision,
    Decision DecisionNow,
    DateTime Time,
    TestResult Result,
    string? Comparator,
    double? Value,
    string? Lot,
    string? Device,
    bool StillCounts,
    Truth ReferenceStandard,
    bool Missed
);

/// <summary>The patients whose assessments used some of an assay's results.</summary>
public sealed class Lookback(Database database)
{
    public const int MaxRows = 200_000;

    public static QualityFilter FilterOf(Alarm alarm) =>
        new(alarm.Pathway, new(null, alarm.Since), new(null, alarm.Until), alarm.Lot, alarm.Device);

    /// <summary>Whether the assay has ever had a result from the filter's lot and device.</summary>
    public Task<bool> KnowsAsync(QualityFilter filter, string test, CancellationToken cancel) =>
        database.SnapshotAsync(
            db =>
                new QualityFilter(filter.Pathway, Lot: filter.Lot, Device: filter.Device)
                    .Results(db, test)
                    .AnyAsync(cancel),
            cancel
        );

    /// <summary>Those whose decision would change first: rule-outs that nobody has verified, then the rest. Null past <see cref="MaxRows"/>.</summary>
    public Task<List<LookbackRow>?> ReadAsync(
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
                    .OrderBy(row =>
                        (
                            row.Decision == row.DecisionNow,
                            row.ReferenceStandard != Truth.Unverified,
                            row.Decision != Decision.RuleOut
                        )
                    )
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
