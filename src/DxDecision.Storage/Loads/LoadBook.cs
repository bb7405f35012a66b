using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Loads;

/// <summary>The record of imports and uploads, with the rows that each did not use and the choices that it made.</summary>
public sealed class LoadBook(Database database)
{
    /// <summary>A load that is begun again, as after a restart, keeps its row.</summary>
    public Task BeginAsync(LoadRow load, IReadOnlyList<LayoutRow> layouts, CancellationToken cancel) =>
        database.WriteAsync(
            transaction =>
            {
                transaction.Write([load with { SeenAt = transaction.Now }], OnConflict.Ignore);
                transaction.Write(layouts.DistinctBy(layout => layout.Id), OnConflict.Replace);
                return Task.CompletedTask;
            },
            cancel
        );

    /// <summary>Notes how far a load has come, unless it is being undone.</summary>
    public Task NoteAsync(
        string id,
        LoadState state,
        string account,
        IReadOnlyList<UnusedLineRow> unused,
        CancellationToken cancel
    ) =>
        database.WriteAsync(
            async transaction =>
            {
                var noted = await transaction
                    .Db.Loads.Where(row => row.Id == id && row.UndoneAt == null)
                    .ExecuteUpdateAsync(
                        set =>
                            set.SetProperty(row => row.State, state)
                                .SetProperty(row => row.Account, account)
                                .SetProperty(row => row.SeenAt, transaction.Now),
                        cancel
                    );
                transaction.Write(noted > 0 ? unused.DistinctBy(row => (row.File, row.Line)) : [], OnConflict.Replace);
            },
            cancel
        );

    public async Task<LoadRow?> FindAsync(string id, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await db.Loads.SingleOrDefaultAsync(row => row.Id == id, cancel);
    }

    /// <summary>The newest first.</summary>
    public async Task<List<LoadRow>> ListAsync(int offset, int limit, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await db
            .Loads.OrderByDescending(row => row.At)
            .ThenBy(row => row.Id)
            .Skip(offset)
            .Take(limit)
            .ToListAsync(cancel);
    }

    public async Task<int> CountAsync(CancellationToken cancel)
    {
        await using var db = database.Open();
        return await db.Loads.CountAsync(cancel);
    }

    /// <summary>The first of the rows that a load did not use, in the order of its files.</summary>
    public async Task<List<UnusedLineRow>> UnusedAsync(string id, int limit, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await db
            .UnusedLines.Where(row => row.Load == id)
            .OrderBy(row => row.File)
            .ThenBy(row => row.Line)
            .Take(limit)
            .ToListAsync(cancel);
    }

    /// <summary>The choices, as JSON; null for a layout that is new.</summary>
    public async Task<string?> LayoutAsync(string id, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await db.Layouts.Where(row => row.Id == id).Select(row => row.Choices).SingleOrDefaultAsync(cancel);
    }
}
