using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Pathways;

/// <summary>The files that people are still working on. One stays until it is activated or discarded.</summary>
public sealed class DraftStore(Database database)
{
    private const int MostListed = 50;

    public Task SaveAsync(DraftRow draft, CancellationToken cancel) =>
        database.WriteAsync(
            transaction =>
            {
                transaction.Write([draft], OnConflict.Replace);
                return Task.CompletedTask;
            },
            cancel
        );

    public async Task<DraftRow?> FindAsync(string id, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await db.Drafts.SingleOrDefaultAsync(row => row.Id == id, cancel);
    }

    /// <summary>The newest first.</summary>
    public async Task<List<DraftRow>> ListAsync(CancellationToken cancel)
    {
        await using var db = database.Open();
        return await db.Drafts.OrderByDescending(row => row.SavedAt).Take(MostListed).ToListAsync(cancel);
    }

    public Task DiscardAsync(string id, CancellationToken cancel) =>
        database.WriteAsync(
            transaction => transaction.Db.Drafts.Where(row => row.Id == id).ExecuteDeleteAsync(cancel),
            cancel
        );
}
