using DxDecision.Core;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Queries;

/// <summary>
/// The episodes that a pathway's reviews speak for. A review covers those of its period that were stored when it was
/// drawn. Its cases stand for the ones that were unverified then, whatever the feed has said of them since.
/// </summary>
internal sealed class ReviewFrame(DxContext db, string pathway, CancellationToken cancel)
{
    private static readonly string ByReview = $"\"basis\":\"{VerificationBasis.Review.Name()}\"";

    /// <summary>By case, every verdict that it has had, the standing one last.</summary>
    public static async Task<ILookup<string, VerdictFact>> VerdictsAsync(
        DxContext db,
        IEnumerable<string> cases,
        CancellationToken cancel
    )
    {
        var versions = await db.Ask<VersionRow>(nameof(VersionRow.Key), cases.Select(VerdictFact.KeyOf))
            .RowsAsync(cancel);
        return versions
            .OrderBy(row => row.Arrival)
            .SelectMany(row => db.Read(row).Facts.OfType<VerdictFact>())
            .ToLookup(verdict => verdict.Id);
    }

    /// <summary>
    /// The unverified that no reviewer has seen. Those that an earlier review left undrawn are among them even if the
    /// feed has verified them since, so that both reviews draw from the same episodes and can be pooled.
    /// </summary>
    public IQueryable<EpisodeRow> ToDrawFrom(DateTimeOffset since, DateTimeOffset until) =>
        Open(new QualityFilter(pathway, new(null, since), new(null, until)).Episodes(db))
            .Where(row => row.Verification == null || !row.Verification.Contains(ByReview))
            .Where(row => row.Truth == Truth.Unverified || !db.ReviewCases.Any(one => one.EpisodeId == row.Id));

    public async Task<ReviewSample> SampleAsync()
    {
        var reviews = await db.Reviews.Where(row => row.Pathway == pathway).ToListAsync(cancel);
        if (reviews.Count == 0)
        {
            return ReviewSample.None;
        }

        var rows = await db.Ask<ReviewCaseRow>(nameof(ReviewCaseRow.ReviewId), reviews.Select(row => row.Id))
            .RowsAsync(cancel);
        var verdicts = await VerdictsAsync(db, rows.Select(row => row.Id), cancel);
        var episodes = await StandingAsync(rows.Select(row => row.EpisodeId));
        var cases =
            from drawn in rows
            let episode = episodes.GetValueOrDefault(drawn.EpisodeId)
            where episode is { IsLeftOut: false }
            select new DrawnCase(
                drawn.ReviewId,
                drawn.Position,
                drawn.IsPositive,
                episode.Id,
                episode.Start,
                episode.Truth,
                IsReviewed: verdicts[drawn.Id].LastOrDefault()?.Outcome is not null,
                episode.KnownSince
            );
        return new(reviews.Select(row => row.ToDesign()), cases);
    }

    /// <summary>By each episode that the sample covers, whether the drawn cases stand for it.</summary>
    public async Task<Dictionary<string, bool>> CoverageAsync(ReviewSample sample)
    {
        var open = await Open(CoveredBy(sample)).Select(row => row.Id).ToHashSetAsync(cancel);
        return await CoveredBy(sample).Select(row => row.Id).ToDictionaryAsync(id => id, open.Contains, cancel);
    }

    /// <summary>Null when no review covers any of these results.</summary>
    public async Task<ReviewedResults?> ResultsAsync(QualityFilter filter, string test)
    {
        var sample = await SampleAsync();
        if (sample.Cases.Count == 0)
        {
            return null;
        }

        var ids = sample.Cases.Keys.ToArray();
        var tallied = filter.Results(db, test).Where(row => row.IsTallied);
        var drawn = await tallied
            .Where(row => EF.Parameter(ids).Contains(row.EpisodeId))
            .Select(row => new
            {
                row.EpisodeId,
                row.Result,
                row.Day,
            })
            .ToListAsync(cancel);
        var others = CoveredBy(sample).Where(row => !EF.Parameter(ids).Contains(row.Id));
        var all = await CellsAsync(tallied, others);
        var open = await CellsAsync(tallied, Open(others));
        List<int> days = [.. all.SelectMany(cell => new[] { cell.First, cell.Last }), .. drawn.Select(one => one.Day)];
        if (days.Count == 0)
        {
            return null;
        }

        var cases = drawn.ConvertAll(one => (one.Result, Case: sample.Cases[one.EpisodeId]));
        var counts = Counts
            .Sum(all.Select(cell => Counts.Of(cell.Result, cell.Truth, cell.Count)))
            .Minus(Counts.Sum(open.Select(cell => Counts.Of(cell.Result, cell.Truth, cell.Count))))
            .Plus(Counts.Sum(open.Select(cell => Counts.Of(cell.Result, Truth.Unverified, cell.Count))))
            .Plus(Counts.Sum(cases.Select(one => Counts.Of(one.Result, one.Case.Truth))));
        return new(counts, cases, DateOnly.FromDayNumber(days.Min()), DateOnly.FromDayNumber(days.Max()));
    }

    private IQueryable<EpisodeRow> CoveredBy(ReviewSample sample)
    {
        var ids = sample.Reviews.Select(review => review.Id).ToArray();
        return new QualityFilter(pathway)
            .Episodes(db)
            .Where(row =>
                db.Reviews.Any(review =>
                    ids.Contains(review.Id)
                    && row.Start >= review.Since
                    && row.Start <= review.Until
                    && (row.KnownSince == null || row.KnownSince <= review.DrawnAt)
                )
            );
    }

    // Those that are unverified, or were when a review could have drawn them.
    private IQueryable<EpisodeRow> Open(IQueryable<EpisodeRow> episodes) =>
        episodes.Where(row =>
            row.Truth == Truth.Unverified
            || db.Reviews.Any(review =>
                review.Pathway == row.Pathway
                && row.Start >= review.Since
                && row.Start <= review.Until
                && (row.KnownSince == null || row.KnownSince <= review.DrawnAt)
                && row.VerifiedSince > review.DrawnAt
            )
        );

    private Task<List<Cell>> CellsAsync(IQueryable<ResultRow> results, IQueryable<EpisodeRow> episodes) =>
        (
            from result in results
            join episode in episodes on result.EpisodeId equals episode.Id
            group result by new { result.Result, result.Truth } into same
            select new Cell(
                same.Key.Result,
                same.Key.Truth,
                same.LongCount(),
                same.Min(row => row.Day),
                same.Max(row => row.Day)
            )
        ).ToListAsync(cancel);

    // By id, the episode itself or, after a merge or an earlier result, the one that took over from it.
    private async Task<Dictionary<string, EpisodeRow>> StandingAsync(IEnumerable<string> ids)
    {
        Dictionary<string, EpisodeRow> standing = [];
        HashSet<(string Drawn, string Now)> followed = [];
        var links = ids.Select(id => (Drawn: id, Now: id)).Where(followed.Add).ToList();
        while (links.Count > 0)
        {
            var rows = await db.Ask<EpisodeRow>(nameof(EpisodeRow.Id), links.Select(link => link.Now).Distinct())
                .RowsAsync(cancel);
            var found = links
                .Join(rows, link => link.Now, row => row.Id, (link, row) => (link.Drawn, Row: row))
                .ToList();
            foreach (var (drawn, row) in found.Where(one => !one.Row.IsWithdrawn))
            {
                standing[drawn] = row;
            }

            links =
            [
                .. found
                    .Where(one => one.Row.ReplacedBy is not null)
                    .Select(one => (one.Drawn, one.Row.ReplacedBy!))
                    .Where(followed.Add),
            ];
        }

        return standing;
    }

    private sealed record Cell(TestResult Result, Truth Truth, long Count, int First, int Last);
}
