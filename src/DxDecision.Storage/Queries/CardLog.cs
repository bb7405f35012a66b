using DxDecision.Core.Accuracy;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Queries;

/// <param name="OverrideRate">Of the cards shown; one without feedback was not overridden.</param>
/// <param name="Reasons">Overrides by the code of their reason.</param>
public sealed record OverrideRates(
    string Hook,
    string Pathway,
    long Shown,
    long Accepted,
    long Overridden,
    Estimate OverrideRate,
    IReadOnlyDictionary<string, long> Reasons
);

/// <summary>The CDS Hooks cards that were shown, and what clinicians did with them.</summary>
public sealed class CardLog(Database database)
{
    public Task ShownAsync(IReadOnlyList<CardRow> cards, CancellationToken cancel) =>
        cards.Count == 0 ? Task.CompletedTask : database.SaveAsync(cards, OnConflict.Fail, cancel);

    /// <summary>Stores the feedback on known cards, and gives the ids of the others.</summary>
    public Task<List<string>> RecordAsync(IReadOnlyList<FeedbackRow> feedback, CancellationToken cancel) =>
        database.WriteAsync(
            async transaction =>
            {
                var ids = feedback.Select(row => row.CardId).Distinct().ToList();
                var known = await transaction
                    .Db.Cards.Where(card => ids.Contains(card.Id))
                    .Select(card => card.Id)
                    .ToHashSetAsync(cancel);
                transaction.Write(
                    [
                        .. feedback
                            .Where(row => known.Contains(row.CardId))
                            .Reverse()
                            .DistinctBy(row => (row.CardId, row.At)),
                    ],
                    OnConflict.Replace
                );
                return ids.FindAll(id => !known.Contains(id));
            },
            cancel
        );

    /// <summary>Of the cards shown in a period.</summary>
    public async Task<IReadOnlyList<OverrideRates>> RatesAsync(
        DateTimeOffset? from,
        DateTimeOffset? to,
        CancellationToken cancel
    )
    {
        await using var db = database.Open();
        var latest = db.Feedback.Where(row =>
            !db.Feedback.Any(later => later.CardId == row.CardId && later.At > row.At)
        );
        var counts = await db
            .Cards.Where(card => (from == null || card.ShownAt >= from) && (to == null || card.ShownAt <= to))
            .LeftJoin(
                latest,
                card => card.Id,
                row => row.CardId,
                (card, row) =>
                    new
                    {
                        card.Hook,
                        card.Pathway,
                        IsOverride = (bool?)row!.IsOverride,
                        row.Reason,
                    }
            )
            .GroupBy(card => card)
            .Select(same => new { same.Key, Count = same.LongCount() })
            .ToListAsync(cancel);
        return
        [
            .. from count in counts
            group count by (count.Key.Hook, count.Key.Pathway) into cards
            let shown = cards.Sum(count => count.Count)
            let reasons = cards
                .Where(count => count.Key.IsOverride == true)
                .GroupBy(count => count.Key.Reason ?? "none")
                .ToDictionary(same => same.Key, same => same.Sum(count => count.Count))
            let accepted = cards.Where(count => count.Key.IsOverride == false).Sum(count => count.Count)
            orderby cards.Key.Hook, cards.Key.Pathway
            select new OverrideRates(
                cards.Key.Hook,
                cards.Key.Pathway,
                shown,
                accepted,
                reasons.Values.Sum(),
                Confidence.Default.Proportion(reasons.Values.Sum(), shown, "No card was shown."),
                reasons
            ),
        ];
    }
}
