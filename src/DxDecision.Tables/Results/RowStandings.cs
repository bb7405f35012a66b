using DxDecision.Core;

namespace DxDecision.Tables.Results;

/// <summary>Works out which rows stand, where a file lists a result several times with different statuses.</summary>
internal sealed class RowStandings
{
    private readonly HashSet<long> inQuestion = [];
    private readonly HashSet<int> withOriginal = [];
    private readonly Dictionary<int, string> reasons = [];

    /// <summary>Call for each row, on the first pass over the file.</summary>
    public void Learn(ResultCells row)
    {
        if (row.Status != RowStatus.Final)
        {
            inQuestion.Add(OrderOf(row));
        }
    }

    /// <param name="rows">They are read again only if some row is not simply final.</param>
    public void Settle(IEnumerable<ResultCells> rows)
    {
        var orders = (inQuestion.Count == 0 ? [] : rows)
            .Select(row => (Order: OrderOf(row), Row: row))
            .Where(pair => inQuestion.Contains(pair.Order))
            .GroupBy(pair => pair.Order, pair => Issue.Of(pair.Row));
        foreach (var issues in orders.SelectMany(SamplesOf))
        {
            var standing = Standing(issues);
            if (
                standing is [{ Status: RowStatus.Corrected } correction]
                && issues.Exists(issue => issue.Time == correction.Time && issue.Status != RowStatus.Corrected)
            )
            {
                withOriginal.Add(correction.Line);
            }

            foreach (var issue in issues.Except(standing))
            {
                var last = standing[^1];
                reasons[issue.Line] =
                    $"Line {last.Line} {(last.Status == RowStatus.Cancelled ? "cancels it" : "stands in its place")}.";
            }
        }
    }

    /// <summary>Null for a row that stands.</summary>
    public string? WhyPassedOver(ResultCells row) => reasons.GetValueOrDefault(row.Line);

    /// <summary>It corrects a row of its own time, and so no other sample with its number.</summary>
    public bool HasOriginal(ResultCells row) => withOriginal.Contains(row.Line);

    private static long TimeOf(ResultCells row) =>
        StableId.Number(row[ResultColumn.Date].Text, row[ResultColumn.Time].Text);

    private static long OrderOf(ResultCells row) =>
        StableId.Number(row.Patient, row[ResultColumn.Code].Text.ToUpperInvariant(), row.Specimen ?? $"{TimeOf(row)}");

    // Labs put one number on serial samples too. So rows at different times are one result only if it had one first issue.
    private static IEnumerable<List<Issue>> SamplesOf(IEnumerable<Issue> order)
    {
        var draws = order.GroupBy(issue => issue.Time, (_, issues) => issues.ToList()).ToList();
        var firstIssues = draws.Count(draw =>
            draw is [_, _, ..] or [{ Status: RowStatus.Final or RowStatus.Preliminary }]
        );
        var hasOtherCancellation = draws.Exists(draw =>
            draw.TrueForAll(issue => issue is { Status: RowStatus.Cancelled, Value: null })
        );
        return firstIssues > 1 || hasOtherCancellation
            ? draws
            :
            [
                [.. order],
            ];
    }

    // A cancellation takes back the value that it names or, if it names none, the rows above it. A rerun stands.
    private static List<Issue> Standing(List<Issue> issues)
    {
        var cancellations = issues.FindAll(issue => issue.Status == RowStatus.Cancelled);
        bool IsCancelled(Issue issue) =>
            cancellations.Exists(other => other.Value is null ? other.Line > issue.Line : other.Value == issue.Value);

        var live = issues.Where(issue => !IsCancelled(issue)).ToLookup(issue => issue.Status);
        IEnumerable<Issue>[] byPrecedence =
        [
            live[RowStatus.Corrected].TakeLast(1),
            live[RowStatus.Final],
            live[RowStatus.Preliminary].TakeLast(1),
            cancellations.TakeLast(1),
            live[RowStatus.Superseded].TakeLast(1),
        ];
        return [.. byPrecedence.First(some => some.Any())];
    }

    private sealed record Issue(int Line, RowStatus Status, long Time, string? Value)
    {
        public static Issue Of(ResultCells row)
        {
            // Some exports write the status, or the reason for it, in the value's place.
            var value = row.Stated(ResultColumn.Value);
            var isValue = value is not null && (row.Status != RowStatus.Cancelled || ResultCells.IsResult(value));
            return new(row.Line, row.Status, TimeOf(row), isValue ? NamedValues.Key(value!) : null);
        }
    }
}
