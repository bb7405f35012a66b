using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Queries;

/// <summary>Remembers for an hour which forms have been sent, for all replicas.</summary>
public sealed class Submissions(Database database)
{
    private static readonly TimeSpan Kept = TimeSpan.FromHours(1);

    /// <summary>Null when the caller is the first to send this form. Otherwise what is known of the first.</summary>
    public Task<SubmissionRow?> ClaimAsync(string id, CancellationToken cancel) =>
        database.WriteAsync(
            async transaction =>
            {
                transaction.Write([new CounterRow("submissions", 0)], OnConflict.Lock);
                var longAgo = transaction.Now - Kept;
                await transaction.Db.Submissions.Where(row => row.At < longAgo).ExecuteDeleteAsync(cancel);
                var first = await transaction.Db.Submissions.SingleOrDefaultAsync(row => row.Id == id, cancel);
                transaction.Write([new SubmissionRow(id, transaction.Now, null)], OnConflict.Ignore);
                return first;
            },
            cancel
        );

    /// <param name="ledTo">Null if nothing was done, so that the form may be sent again.</param>
    public Task FinishAsync(string id, string? ledTo, CancellationToken cancel) =>
        ledTo is null
            ? database.DeleteAsync<SubmissionRow>(nameof(SubmissionRow.Id), [id], cancel)
            : database.SaveAsync([new SubmissionRow(id, database.Now, ledTo)], OnConflict.Replace, cancel);
}
