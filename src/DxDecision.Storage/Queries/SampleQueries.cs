using DxDecision.Core.Accuracy;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Queries;

/// <summary>
/// Reads the values and probabilities that tallies do not hold. The database groups equal ones, which are most.
/// </summary>
public sealed class SampleQueries(Database database)
{
    /// <summary>
    /// The results that have an outcome and, if asked for, those that have none, each as if disease-free.
    /// </summary>
    /// <param name="before">Leave out the results of this day and later; null for none.</param>
    public async Task<(List<VerifiedResult> Verified, List<VerifiedResult> Unverified)> ResultsAsync(
        QualityFilter filter,
        string test,
        DateOnly? before,
        bool withUnverified,
        CancellationToken cancel
    )
    {
        await using var db = database.Open();
        var rows = Before(filter.Results(db, test), before);
        var groups = await (withUnverified ? Tallied(rows) : Verified(rows))
            .GroupBy(row => new
            {
                row.Low,
                row.High,
                row.BoundIncluded,
                row.Result,
                row.Truth,
                row.PretestBand,
                row.Variant,
            })
            .Select(same => new
            {
                same.Key.Truth,
                Results = new VerifiedResult(
                    same.Key.Low,
                    same.Key.High,
                    same.Key.BoundIncluded,
                    same.Key.Result,
                    same.Key.Truth == Truth.Diseased,
                    same.Key.PretestBand,
                    same.Key.Variant,
                    same.LongCount()
                ),
            })
            .ToListAsync(cancel);
        var byIsVerified = groups.ToLookup(group => group.Truth != Truth.Unverified, group => group.Results);
        return ([.. byIsVerified[true]], [.. byIsVerified[false]]);
    }

    /// <summary>The verified episodes that have both tests. The filter applies to the first.</summary>
    public async Task<IReadOnlyList<(VerifiedResult First, VerifiedResult Second)>> PairsAsync(
        QualityFilter filter,
        string test,
        string other,
        DateOnly? before,
        CancellationToken cancel
    )
    {
        await using var db = database.Open();
        var pairs =
            from a in Verified(Before(filter.Results(db, test), before))
            join b in Verified(db.Results.Where(row => row.Test == other)) on a.EpisodeId equals b.EpisodeId
            select ValueTuple.Create(
                new VerifiedResult(
                    a.Low,
                    a.High,
                    a.BoundIncluded,
                    a.Result,
                    a.Truth == Truth.Diseased,
                    a.PretestBand,
                    a.Variant,
                    1
                ),
                new VerifiedResult(
                    b.Low,
                    b.High,
                    b.BoundIncluded,
                    b.Result,
                    a.Truth == Truth.Diseased,
                    b.PretestBand,
                    b.Variant,
                    1
                )
            );
        return await pairs.ToListAsync(cancel);
    }

    public async Task<IReadOnlyList<PredictionGroup>> PredictionsAsync(
        QualityFilter filter,
        DateOnly? firstMaturingDay,
        CancellationToken cancel
    )
    {
        await using var db = database.Open();
        var first = firstMaturingDay?.DayNumber ?? int.MaxValue;
        return await filter
            .Episodes(db)
            .GroupBy(row => new
            {
                row.BlindProbability,
                row.PretestBand,
                row.Truth,
                IsMaturing = row.Day >= first,
            })
            .Select(same => new PredictionGroup(
                same.Key.BlindProbability,
                same.Key.PretestBand,
                same.Key.Truth,
                same.LongCount(),
                same.Key.IsMaturing
            ))
            .ToListAsync(cancel);
    }

    private static IQueryable<ResultRow> Before(IQueryable<ResultRow> rows, DateOnly? day) =>
        day?.DayNumber is { } end ? rows.Where(row => row.Day < end) : rows;

    private static IQueryable<ResultRow> Tallied(IQueryable<ResultRow> rows) =>
        rows.Where(row => row.IsTallied && row.Result != TestResult.Indeterminate);

    private static IQueryable<ResultRow> Verified(IQueryable<ResultRow> rows) =>
        Tallied(rows).Where(row => row.Truth != Truth.Unverified);
}
