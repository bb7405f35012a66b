using DxDecision.Core;
using DxDecision.Core.Intake;
using DxDecision.Storage.Model;

namespace DxDecision.Storage.Batches;

/// <summary>Notes which loads hold a version, so that undoing one removes what only it has brought.</summary>
internal static class LoadClaims
{
    /// <exception cref="UsageException">A load among them is being undone.</exception>
    public static async Task WriteAsync(
        Transaction transaction,
        IEnumerable<(Submission Submission, IReadOnlyList<EntryOutcome> Outcomes)> batch
    )
    {
        List<object> repeatedByFeed = [];
        foreach (var (submission, outcomes) in batch)
        {
            var stored = outcomes.Where(outcome => outcome.Arrival > 0);
            if (submission.Load is { } load)
            {
                await ClaimAsync(transaction, load, [.. stored]);
            }
            else
            {
                repeatedByFeed.AddRange(stored.Where(outcome => !outcome.IsAdded).Select(KeyOf));
            }
        }

        // What a feed has sent too was acknowledged, and outlasts every load.
        transaction.Delete<LoadedRow>(nameof(LoadedRow.Key), repeatedByFeed);
    }

    /// <summary>Call it inside the gate, which an undo takes alone when it begins.</summary>
    /// <exception cref="UsageException">The load is being undone.</exception>
    public static async Task RequireStandingAsync(Transaction transaction, string load)
    {
        var rows = await transaction.Db.Ask<LoadRow>(nameof(LoadRow.Id), [load]).RowsAsync(transaction.Cancel);
        if (rows is not [{ State: not (LoadState.Undoing or LoadState.Undone) }])
        {
            throw new UsageException("The load was undone while it ran.");
        }
    }

    private static string KeyOf(EntryOutcome outcome) => outcome.Entry.Version!.Key;

    private static async Task ClaimAsync(Transaction transaction, string load, List<EntryOutcome> stored)
    {
        var repeated = stored.Where(outcome => !outcome.IsAdded).Select(KeyOf);
        var earlier = transaction.Db.Ask<LoadedRow>(nameof(LoadedRow.Key), repeated);
        await RequireStandingAsync(transaction, load);

        var ofLoads = (await earlier.RowsAsync(transaction.Cancel)).Select(row => (row.Key, row.Arrival)).ToHashSet();
        var claims = stored
            .Where(outcome => outcome.IsAdded || ofLoads.Contains((KeyOf(outcome), outcome.Arrival)))
            .Select(outcome => new LoadedRow(KeyOf(outcome), outcome.Arrival, load));
        transaction.Write(claims.Distinct().OrderBy(row => row.Key, StringComparer.Ordinal), OnConflict.Ignore);
    }
}
