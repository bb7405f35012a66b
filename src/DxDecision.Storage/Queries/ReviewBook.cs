using System.Security.Cryptography;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Facts;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Queries;

/// <summary>A case as its reviewer may know it.</summary>
/// <param name="Verdicts">Every one that it has had, the standing one last.</param>
public sealed record StoredCase(string Id, string Patient, DateTimeOffset Start, IReadOnlyList<VerdictFact> Verdicts)
{
    public VerdictFact? Verdict => Verdicts is [.., var last] ? last : null;
}

/// <summary>Draws random samples of unverified episodes, and reads what has become of them.</summary>
public sealed class ReviewBook(Database database)
{
    /// <summary>Null when the period has no unverified episode. A smaller one than asked for is drawn whole.</summary>
    public async Task<ReviewRow?> DrawAsync(
        string pathway,
        int size,
        DateTimeOffset since,
        DateTimeOffset until,
        string by,
        CancellationToken cancel
    )
    {
        await using var db = database.Open();
        var frame = new ReviewFrame(db, pathway, cancel);
        var open = await frame
            .ToDrawFrom(since, until)
            .Select(row => new { row.Id, row.HasPositive })
            .ToArrayAsync(cancel);
        if (open.Length == 0)
        {
            return null;
        }

        RandomNumberGenerator.Shuffle(open.AsSpan());
        var strata = open.ToLookup(episode => episode.HasPositive);
        var review = new ReviewRow(
            $"{Guid.NewGuid():N}",
            pathway,
            StoredTime.Of(since),
            StoredTime.Of(until),
            strata[true].Count(),
            strata[false].Count(),
            by,
            database.Now
        );
        var (positives, negatives) = ReviewDesign.Allocate(size, review.Positives, review.Negatives);
        var drawn = strata[true].Take(positives).Concat(strata[false].Take(negatives)).ToArray();
        RandomNumberGenerator.Shuffle(drawn.AsSpan());

        await database.WriteAsync(
            transaction =>
            {
                transaction.Write([review]);
                transaction.Write(
                    drawn.Select(
                        (episode, position) =>
                            new ReviewCaseRow(
                                $"{Guid.NewGuid():N}",
                                review.Id,
                                position,
                                episode.HasPositive,
                                episode.Id
                            )
                    )
                );
                return Task.CompletedTask;
            },
            cancel
        );
        return review;
    }

    public async Task<ReviewRow?> FindAsync(string id, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await db.Reviews.SingleOrDefaultAsync(row => row.Id == id, cancel);
    }

    /// <summary>The newest first.</summary>
    public async Task<List<ReviewRow>> ListAsync(string pathway, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await db
            .Reviews.Where(row => row.Pathway == pathway)
            .OrderByDescending(row => row.DrawnAt)
            .ToListAsync(cancel);
    }

    /// <summary>In the review's random order.</summary>
    /// <param name="only">One case's id; null for all.</param>
    public async Task<List<StoredCase>> CasesAsync(string review, string? only, CancellationToken cancel)
    {
        await using var db = database.Open();
        var cases = await (
            from drawn in db.ReviewCases
            where drawn.ReviewId == review && (only == null || drawn.Id == only)
            join episode in db.Episodes on drawn.EpisodeId equals episode.Id
            orderby drawn.Position
            select new
            {
                drawn.Id,
                episode.Patient,
                episode.Start,
            }
        ).ToListAsync(cancel);
        var verdicts = await ReviewFrame.VerdictsAsync(db, cases.Select(one => one.Id), cancel);
        return cases.ConvertAll(one => new StoredCase(one.Id, one.Patient, one.Start, [.. verdicts[one.Id]]));
    }

    /// <summary>Its cases no longer stand for anyone. Their verdicts stay with their patients.</summary>
    public Task DiscardAsync(string review, CancellationToken cancel) =>
        database.WriteAsync(
            async transaction =>
            {
                await transaction.Db.ReviewCases.Where(row => row.ReviewId == review).ExecuteDeleteAsync(cancel);
                await transaction.Db.Reviews.Where(row => row.Id == review).ExecuteDeleteAsync(cancel);
            },
            cancel
        );

    /// <summary>Null when no review covers any of these results.</summary>
    public Task<ReviewedResults?> ResultsAsync(QualityFilter filter, string test, CancellationToken cancel) =>
        database.SnapshotAsync(db => new ReviewFrame(db, filter.Pathway, cancel).ResultsAsync(filter, test), cancel);
}
