using DxDecision.Core.Accuracy;
using DxDecision.Core.Assessments;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Queries;

/// <summary>Reads the values and probabilities that tallies do not hold. The database groups equal ones, which are most.</summary>
public sealed class SampleQueries(Database database)
{
    public async Task<IReadOnlyList<VerifiedResult>> ResultsAsync(
        QualityFilter filter,
        string test,
        CancellationToken cancel
    )
    {
        await using var db = database.Open();
        return await Verified(filter.Results(db, test))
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
            .Select(same => new VerifiedResult(
                same.Key.Low,
                same.Key.High,
                same.Key.BoundIncluded,
                same.Key.Result,
                same.Key.Truth == Truth.Diseased,
                same.Key.PretestBand,
                same.Key.Variant,
                same.LongCount()
            ))
            .ToListAsync(cancel);
    }

    /// <summary>The verified episodes that have both tests. The filter applies to the first.</summary>
    public async Task<IReadOnlyList<(VerifiedResult First, VerifiedResult Second)>> PairsAsync(
        QualityFilter filter,
        string test,
        string other,
        CancellationToken cancel
    )
    {
        await using var db = database.Open();
        var pairs =
            from a in Verified(filter.Results(db, test))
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

    public async Task<IReadOnlyList<PredictionGroup>> PredictionsAsync(QualityFilter filter, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await filter
            .Episodes(db)
            .GroupBy(row => new
            {
                row.BlindProbability,
                row.PretestBand,
                row.Truth,
            })
            .Select(same => new PredictionGroup(
                same.Key.BlindProbability,
                same.Key.PretestBand,
                same.Key.Truth,
                same.LongCount()
            ))
            .ToListAsync(cancel);
    }

    private static IQueryable<ResultRow> Verified(IQueryable<ResultRow> rows) =>
        rows.Where(row => row.IsTallied && row.Truth != Truth.Unverified && row.Result != TestResult.Indeterminate);
}
