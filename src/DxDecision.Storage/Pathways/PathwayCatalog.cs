using System.Globalization;
using DxDecision.Core;
using DxDecision.Core.Pathways;
using DxDecision.Core.Pathways.Files;
using DxDecision.Storage.Model;
using DxDecision.Storage.Providers;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Pathways;

/// <param name="Generation">Rises with every activation. A patient assessed under a lower one is owed a recompute.</param>
public sealed record ActivePathways(long Generation, PathwaySet Set);

/// <summary>The active pathways. They live in the database, so that every replica assesses with the same ones.</summary>
public sealed class PathwayCatalog(Database database)
{
    private const string FolderCounter = "pathways.folder";
    private ActivePathways cached = new(0, new([]));

    public async Task<ActivePathways> CurrentAsync(CancellationToken cancel)
    {
        await using var db = database.Open();
        return await CurrentAsync(db, cancel);
    }

    public async Task<ActivePathways> CurrentAsync(DxContext db, CancellationToken cancel)
    {
        var known = cached;
        for (long generation; (generation = await db.CounterAsync(CounterRow.Generation, cancel)) != known.Generation; )
        {
            // Looking again shows whether an activation came between the two reads.
            var rows = await db.Pathways.Where(row => row.IsActive).ToListAsync(cancel);
            known = new(generation, new(rows.Select(Parse)));
        }

        return cached = known;
    }

    /// <summary>
    /// Makes a folder's pathways the only active ones, unless it is the very folder that was loaded last: a replica that
    /// restarts must not undo what was activated since.
    /// </summary>
    public Task LoadFolderAsync(IReadOnlyList<Pathway> pathways, CancellationToken cancel) =>
        database.WriteAsync(
            async transaction =>
            {
                var hash = long.Parse(
                    StableId.Of([.. pathways.Select(p => p.Version).Order(StringComparer.Ordinal)]).AsSpan(0, 15),
                    NumberStyles.HexNumber,
                    CultureInfo.InvariantCulture
                );
                if (await transaction.Db.CounterAsync(FolderCounter, cancel) != hash)
                {
                    await ChangeAsync(transaction, pathways, _ => true);
                    await transaction.WriteAsync([new CounterRow(FolderCounter, hash)], OnConflict.Replace);
                }
            },
            cancel
        );

    /// <summary>Activates versions in place of those with the same ids. False when they were active already.</summary>
    public Task<bool> ActivateAsync(IReadOnlyList<Pathway> pathways, CancellationToken cancel) =>
        database.WriteAsync(
            transaction => ChangeAsync(transaction, pathways, id => pathways.Any(pathway => pathway.Id == id)),
            cancel
        );

    /// <summary>Retires a pathway; its assessments are then withdrawn. False when it was not active.</summary>
    public Task<bool> RetireAsync(string id, CancellationToken cancel) =>
        database.WriteAsync(transaction => ChangeAsync(transaction, [], active => active == id), cancel);

    /// <summary>Every stored version of a pathway, the most recently activated first.</summary>
    public async Task<IReadOnlyList<PathwayRow>> VersionsAsync(string id, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await db
            .Pathways.Where(row => row.PathwayId == id)
            .OrderByDescending(row => row.ActivatedAt)
            .ToListAsync(cancel);
    }

    private static async Task<bool> ChangeAsync(
        Transaction transaction,
        IReadOnlyList<Pathway> wanted,
        Func<string, bool> replaces
    )
    {
        await transaction.EnterGateAsync(alone: true);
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
        await transaction.WriteAsync(changes, OnConflict.Replace);
        await transaction.AdvanceAsync(CounterRow.Generation, changes.Count > 0 ? 1 : 0);
        return changes.Count > 0;
    }

    private static Pathway Parse(PathwayRow row) =>
        PathwayFile.Read(row.Text) switch
        {
            { Pathway: { } pathway } => pathway,
            var file => throw new StoreException(
                $"The stored pathway {row.PathwayId} cannot be read, at line {file.Errors[0].Line}: {file.Errors[0].Message}"
            ),
        };
}
