using DxDecision.Core;
using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using DxDecision.Storage.Model.Statements;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Pathways;

/// <param name="Generation">
/// Rises with every activation. A patient assessed under a lower one is owed a recompute.
/// </param>
/// <param name="LotsGeneration">Rises with every change to a lot calendar.</param>
public sealed record ActivePathways(long Generation, long LotsGeneration, PathwaySet Set);

/// <summary>Who activates a file, and why. What was not said is null.</summary>
public sealed record Signature(string? By, string? Why = null);

/// <summary>
/// The active pathways. They live in the database, so that every replica assesses with the same ones.
/// </summary>
public sealed class PathwayCatalog(Database database)
{
    private const string FolderCounter = "pathways.folder";
    private ActivePathways cached = new(0, 0, new([]));

    public async Task<ActivePathways> CurrentAsync(CancellationToken cancel)
    {
        await using var db = database.Open();
        return await CurrentAsync(db, cancel);
    }

    public Task<ActivePathways> CurrentAsync(DxContext db, CancellationToken cancel) =>
        CurrentAsync(db, AskGenerations(db), cancel);

    /// <summary>
    /// The counters that say whether the pathways have changed, for a caller who has more to ask in the same round
    /// trip.
    /// </summary>
    internal static Lookup<CounterRow> AskGenerations(DxContext db) =>
        db.Ask<CounterRow>(nameof(CounterRow.Name), [CounterRow.Generation, CounterRow.Lots]);

    internal async Task<ActivePathways> CurrentAsync(
        DxContext db,
        Lookup<CounterRow> generations,
        CancellationToken cancel
    )
    {
        var known = cached;
        while (true)
        {
            var counters = (await generations.RowsAsync(cancel)).ToDictionary(row => row.Name, row => row.Value);
            var generation = counters.GetValueOrDefault(CounterRow.Generation);
            var lotsGeneration = counters.GetValueOrDefault(CounterRow.Lots);
            if (generation == known.Generation && lotsGeneration == known.LotsGeneration)
            {
                cached = known;
                return known;
            }

            // Looking again after a load shows whether a change came between the reads.
            known = new(generation, lotsGeneration, await LoadAsync(db, cancel));
            generations = AskGenerations(db);
        }
    }

    /// <summary>
    /// Makes a folder's pathways the only active ones, unless it is the very folder that was loaded last: a replica
    /// that restarts must not undo what was activated since.
    /// </summary>
    public Task LoadFolderAsync(IReadOnlyList<Definition> pathways, CancellationToken cancel) =>
        database.WriteAsync(
            async transaction =>
            {
                var hash = StableId.Number([.. pathways.Select(p => p.Version).Order(StringComparer.Ordinal)]);
                if (await transaction.Db.CounterAsync(FolderCounter, cancel) != hash)
                {
                    await ChangeAsync(
                        transaction,
                        pathways,
                        _ => true,
                        new("the service's start", "It was in the pathway folder, or is a starter.")
                    );
                    transaction.Write([new CounterRow(FolderCounter, hash)], OnConflict.Replace);
                }
            },
            cancel
        );

    /// <summary>Activates versions in place of those with the same ids. False when they were active already.</summary>
    public Task<bool> ActivateAsync(
        IReadOnlyList<Definition> pathways,
        Signature signature,
        CancellationToken cancel
    ) =>
        database.WriteAsync(
            transaction =>
                ChangeAsync(transaction, pathways, id => pathways.Any(pathway => pathway.Id == id), signature),
            cancel
        );

    /// <summary>
    /// Activates a file, unless another version than the expected one has become active. True when the file is active
    /// afterwards.
    /// </summary>
    /// <param name="expected">Null when no file with its id should be active.</param>
    public Task<bool> ReplaceAsync(Definition file, string? expected, Signature signature, CancellationToken cancel) =>
        database.WriteAsync(
            async transaction =>
            {
                transaction.EnterGate(alone: true);
                var active = await transaction
                    .Db.Pathways.Where(row => row.IsActive && row.PathwayId == file.Id)
                    .Select(row => row.Version)
                    .SingleOrDefaultAsync(cancel);
                if (active != expected)
                {
                    return active == file.Version;
                }

                await ChangeAsync(transaction, [file], id => id == file.Id, signature);
                return true;
            },
            cancel
        );

    /// <summary>Retires a pathway; its assessments are then withdrawn. False when it was not active.</summary>
    public Task<bool> RetireAsync(string id, CancellationToken cancel) =>
        database.WriteAsync(transaction => ChangeAsync(transaction, [], active => active == id, new(null)), cancel);

    /// <summary>The ids of the files that were active once, and are no longer.</summary>
    public async Task<List<string>> RetiredAsync(CancellationToken cancel)
    {
        await using var db = database.Open();
        var active = db.Pathways.Where(row => row.IsActive).Select(row => row.PathwayId);
        return await db.Pathways.Select(row => row.PathwayId).Except(active).OrderBy(id => id).ToListAsync(cancel);
    }

    /// <summary>Every stored version of a pathway, the most recently activated first.</summary>
    public async Task<IReadOnlyList<PathwayRow>> VersionsAsync(string id, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await db
            .Pathways.Where(row => row.PathwayId == id)
            .OrderByDescending(row => row.ActivatedAt)
            .ToListAsync(cancel);
    }

    /// <summary>The newest first. Those from before they were recorded are missing.</summary>
    public async Task<List<ActivationRow>> ActivationsAsync(string id, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await db
            .Activations.Where(row => row.Pathway == id)
            .OrderByDescending(row => row.At)
            .ToListAsync(cancel);
    }

    private static async Task<bool> ChangeAsync(
        Transaction transaction,
        IReadOnlyList<Definition> wanted,
        Func<string, bool> replaces,
        Signature signature
    )
    {
        transaction.EnterGate(alone: true);
        var active = await transaction.Db.Pathways.Where(row => row.IsActive).ToListAsync(transaction.Cancel);
        List<PathwayRow> changes =
        [
            .. active
                .Where(row => replaces(row.PathwayId) && wanted.All(pathway => pathway.Version != row.Version))
                .Select(row => row with { IsActive = false }),
            .. wanted
                .Where(pathway => !active.Exists(row => row.Version == pathway.Version))
                .Select(pathway => new PathwayRow(pathway.Version, pathway.Id, pathway.Text, true, transaction.Now)),
        ];
        transaction.Write(changes, OnConflict.Replace);
        transaction.Write(
            from row in changes
            where row.IsActive
            let replaced = active.Find(old => old.PathwayId == row.PathwayId)?.Version
            select new ActivationRow(
                $"{Guid.CreateVersion7():N}",
                row.PathwayId,
                row.Version,
                replaced,
                transaction.Now,
                signature.By,
                signature.Why
            )
        );
        transaction.Advance(CounterRow.Generation, changes.Count > 0 ? 1 : 0);

        // A new cutoff or allowable bias changes the charts although no result does, and a retired assay's alarms end.
        var changed = changes.Select(row => PathwayFile.Read(row.Text).Definition).OfType<Definition>();
        foreach (var name in changed.SelectMany(file => file.Assays, (file, assay) => new AssayName(file.Id, assay.Id)))
        {
            transaction.MarkChanged(name, Series.Measurements, transaction.Now, isLive: false);
        }

        return changes.Count > 0;
    }

    private static async Task<PathwaySet> LoadAsync(DxContext db, CancellationToken cancel)
    {
        var activations = await db.Pathways.Select(row => new { row.PathwayId, row.ActivatedAt }).ToListAsync(cancel);
        var since = activations
            .GroupBy(row => row.PathwayId)
            .ToDictionary(versions => versions.Key, versions => versions.Min(row => row.ActivatedAt));
        var active = await db.Pathways.Where(row => row.IsActive).ToListAsync(cancel);
        var oldestFirst = active
            .OrderBy(row => since.GetValueOrDefault(row.PathwayId))
            .ThenBy(row => row.PathwayId, StringComparer.Ordinal);
        var lots = await db.Lots.OrderBy(row => row.At).ThenBy(row => row.Id).ToListAsync(cancel);
        return new(oldestFirst.Select(Parse), lots.ConvertAll(row => row.ToChange()));
    }

    private static Definition Parse(PathwayRow row) =>
        PathwayFile.Read(row.Text) switch
        {
            { Definition: { } definition } => definition,
            var file => throw new StoreException(
                $"The stored pathway {row.PathwayId} cannot be read, at line {file.Errors[0].Line}: "
                    + $"{file.Errors[0].Message}"
            ),
        };
}
