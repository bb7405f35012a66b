using DxDecision.Core;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;

namespace DxDecision.Tables;

/// <summary>Takes history in, batch by batch, and keeps the account of it. Assessing it is left to the sweep.</summary>
/// <param name="take">Commits a batch, or only rehearses it.</param>
/// <param name="report">Is told each failure, up to a limit.</param>
internal sealed class HistoryLoader(
    Func<Submission, Task<IReadOnlyList<EntryOutcome>>> take,
    string source,
    PathwaySet pathways,
    Action<string> report
)
{
    private const int MaxReported = 20;
    private const int RowsPerBatch = 2_000;
    private readonly SortedDictionary<string, long> counts = new(StringComparer.Ordinal);

    /// <summary>How many entries came to each end, by its name.</summary>
    public IReadOnlyDictionary<string, long> Counts => counts;

    public long Failures { get; private set; }

    public ImportedOutcomes Outcomes { get; private set; } = new(pathways);

    /// <summary>For when a list of assays was activated, before anything is taken.</summary>
    public void Follow(PathwaySet active) => Outcomes = new(active);

    /// <param name="origin">Where a person finds the entries, such as a file's name.</param>
    public async Task TakeAsync(IReadOnlyList<IntakeEntry> entries, string origin)
    {
        foreach (var outcome in await SubmitAsync(entries, $"{origin}: entry"))
        {
            Count(LabelOf(outcome));
        }
    }

    /// <summary>
    /// Whether an outcome counts is known only when it is checked against the episodes, so until then it is "stored".
    /// </summary>
    public async Task TakeAsync(OutcomeRows rows, string file)
    {
        foreach (var batch in rows.Entries.Chunk(RowsPerBatch))
        {
            foreach (var outcome in await SubmitAsync(batch, $"{file}: line"))
            {
                Count(outcome.Outcome == IntakeOutcome.Counted ? IntakeOutcome.Stored.Name() : LabelOf(outcome));
            }
        }
    }

    /// <param name="progress">Is given each batch of rows, with the outcomes of those that hold a result.</param>
    public async Task TakeAsync(
        ResultTable table,
        TableCodes codes,
        Action<ResultRow[], IReadOnlyList<EntryOutcome>> progress
    )
    {
        foreach (var rows in table.Read(codes).Chunk(RowsPerBatch))
        {
            foreach (var row in rows.Where(row => row.Entry is null))
            {
                Count(row.Flaw is null ? IntakeOutcome.Duplicate.Name() : "unreadable");
                if (row.Flaw is not null)
                {
                    Fail($"{table.File}: line {row.Line}: {row.Flaw}");
                }
            }

            var outcomes = await SubmitAsync(
                [.. rows.Select(row => row.Entry).OfType<IntakeEntry>()],
                $"{table.File}: line"
            );
            foreach (var outcome in outcomes)
            {
                Count(LabelOf(outcome));
            }

            progress(rows, outcomes);
        }
    }

    public void Count(string label, long count = 1) => counts[label] = counts.GetValueOrDefault(label) + count;

    /// <summary>For a failure that must be told however many came before it.</summary>
    public void FailAloud(string message)
    {
        Failures++;
        report(message);
    }

    private void Fail(string message)
    {
        Failures++;
        if (Failures <= MaxReported)
        {
            report(message);
        }
        else if (Failures == MaxReported + 1)
        {
            report($"Only the first {MaxReported} failures are listed.");
        }
    }

    private static string LabelOf(EntryOutcome outcome) =>
        outcome.Problem is { } problem ? $"{outcome.Outcome.Name()} ({problem.Reason})" : outcome.Outcome.Name();

    private async Task<IReadOnlyList<EntryOutcome>> SubmitAsync(IReadOnlyList<IntakeEntry> entries, string placeName)
    {
        var outcomes = await take(new(source, entries) { IsBackfill = true, DeferAssessment = true });
        foreach (var outcome in outcomes)
        {
            var place = $"{placeName} {outcome.Entry.Slot + 1}";
            Outcomes.Add(outcome, place);
            if (outcome.Failed)
            {
                Fail($"{place}: {outcome.Problem?.Detail}");
            }
        }

        return outcomes;
    }
}
