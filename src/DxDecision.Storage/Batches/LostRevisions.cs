using DxDecision.Storage.Model;
using DxDecision.Storage.Model.Packing;
using DxDecision.Storage.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Batches;

/// <summary>Derives an episode again from the facts, when what is stored of it cannot be read.</summary>
internal static class LostRevisions
{
    /// <summary>Runs a read. If that meets damaged episodes, they are derived again, and it is run once more.</summary>
    /// <param name="db">The context through which it reads.</param>
    /// <param name="read">It leaves out what it cannot read.</param>
    public static async Task<T> ReadingAsync<T>(
        Database database,
        DxContext db,
        Func<Task<T>> read,
        CancellationToken cancel
    )
    {
        var answer = await read();
        var episodes = NoticedBy(db);
        if (episodes.Count == 0)
        {
            return answer;
        }

        await DeriveAsync(database, episodes, cancel);
        db.Noticed.Clear();
        return await read();
    }

    /// <summary>The ids of the damaged episodes that a context has met.</summary>
    public static List<string> NoticedBy(DxContext db) =>
        [
            .. db
                .Noticed.Values.Where(damage => damage.Kind is DamageKind.Revision or DamageKind.Episode)
                .Select(damage => damage.Key)
                .Distinct(),
        ];

    /// <summary>Only the latest revision follows from today's facts. An earlier one that is damaged is dropped.</summary>
    public static Task DeriveAsync(Database database, List<string> episodes, CancellationToken cancel) =>
        database.WriteAsync(
            async transaction =>
            {
                var db = transaction.Db;
                transaction.EnterGate(alone: false);
                var pathways = await new PathwayCatalog(database).CurrentAsync(db, cancel);
                var rows = db.Episodes.Where(row => episodes.Contains(row.Id));
                var patients = await rows.Select(row => row.Patient).Distinct().ToListAsync(cancel);
                var cohort = await new CohortLock(transaction, patients, pathways.Generation).TakeAsync();

                await DropUnreadableAsync(db, episodes, cancel);
                var lost = await rows.Where(row =>
                        !db.Revisions.Any(own => own.EpisodeId == row.Id && own.Revision == row.Revision)
                    )
                    .Select(row => row.Id)
                    .ToHashSetAsync(cancel);
                await Reassessment.RunAsync(transaction, pathways, cohort, new() { LostRevisions = lost });
            },
            cancel
        );

    private static async Task DropUnreadableAsync(DxContext db, List<string> episodes, CancellationToken cancel)
    {
        var revisions = await db.Ask<RevisionRow>(nameof(RevisionRow.EpisodeId), episodes).RowsAsync(cancel);
        var packer = await AssessmentPacker.ForAsync(db, revisions.Select(row => row.PathwayVersion), cancel);
        foreach (var damaged in revisions.Where(row => db.Read(row, packer) is null))
        {
            await db
                .Revisions.Where(row => row.EpisodeId == damaged.EpisodeId && row.Revision == damaged.Revision)
                .ExecuteDeleteAsync(cancel);
        }
    }
}
