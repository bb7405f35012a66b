using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Removal;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Loads;

/// <summary>What undoing a load does to its rows.</summary>
/// <param name="Withdrawn">They counted, and count no more. What they replaced stands again.</param>
/// <param name="Replaced">Something later has taken their place, and stays.</param>
/// <param name="Shared">Another load has them too, so they stay.</param>
public sealed record UndoAccount(long Withdrawn, long Replaced, long Shared);

/// <summary>
/// Takes out what a load stored. It goes in short transactions, so intake goes on, and one that is cut short can be
/// begun again.
/// </summary>
public sealed class LoadUndo(Database database, PathwayCatalog catalog)
{
    private const int KeysPerStep = 1_000;

    /// <summary>What undoing it now would do.</summary>
    public Task<UndoAccount> PlanAsync(string id, CancellationToken cancel) =>
        database.SnapshotAsync(
            async db =>
            {
                var own = db.Loaded.Where(claim => claim.Load == id);
                var alone = own.Where(claim =>
                    !db.Loaded.Any(other =>
                        other.Key == claim.Key && other.Arrival == claim.Arrival && other.Load != id
                    )
                );
                var current = db.Versions.Where(row => row.Traits.HasFlag(VersionTraits.Current));
                var standing = own.Join(
                    current,
                    claim => new { claim.Key, claim.Arrival },
                    row => new { row.Key, row.Arrival },
                    (claim, _) => claim.Key
                );

                var all = await own.LongCountAsync(cancel);
                var unshared = await alone.LongCountAsync(cancel);
                var replaced = await alone.LongCountAsync(claim => !standing.Any(key => key == claim.Key), cancel);
                var lots = (await LotUndo.ReadAsync(db, id, cancel)).Account;
                return new UndoAccount(
                    unshared - replaced + lots.Withdrawn,
                    replaced + lots.Replaced,
                    all - unshared + lots.Shared
                );
            },
            cancel
        );

    /// <summary>From here on the load can store no more. The first to ask is the one on record.</summary>
    public Task BeginAsync(string id, string by, CancellationToken cancel) =>
        database.WriteAsync(
            transaction =>
            {
                transaction.EnterGate(alone: true);
                return transaction
                    .Db.Loads.Where(row => row.Id == id && row.UndoneAt == null)
                    .ExecuteUpdateAsync(
                        set =>
                            set.SetProperty(row => row.State, LoadState.Undoing)
                                .SetProperty(row => row.UndoneBy, by)
                                .SetProperty(row => row.UndoneAt, transaction.Now),
                        cancel
                    );
            },
            cancel
        );

    /// <summary>Does the work that <see cref="BeginAsync"/> has announced, and assesses the patients again.</summary>
    /// <param name="progress">Is told the share that is done.</param>
    public async Task FinishAsync(string id, Func<double, Task> progress, CancellationToken cancel)
    {
        var plan = await PlanAsync(id, cancel);
        var account = DxJson.Write(plan);
        await database.WriteAsync(
            transaction =>
                transaction
                    .Db.Loads.Where(row => row.Id == id && row.UndoAccount == null)
                    .ExecuteUpdateAsync(set => set.SetProperty(row => row.UndoAccount, account), cancel),
            cancel
        );

        await database.WriteAsync(transaction => RevertLotsAsync(transaction, id), cancel);
        var total = Math.Max(1.0, plan.Withdrawn + plan.Replaced + plan.Shared);
        var patients = await RemoveVersionsAsync(id, done => progress(0.7 * Math.Min(1, done / total)), cancel);
        await new Sweep(database, catalog).FinishAsync(share => progress(0.7 + (0.3 * share)), cancel);
        foreach (var some in patients.Chunk(KeysPerStep))
        {
            await database.WriteAsync(transaction => ForgetIfEmptyAsync(transaction, some), cancel);
        }

        await Equipment.RecountAsync(database, cancel);
        await database.WriteAsync(transaction => CloseAsync(transaction, id), cancel);
    }

    // A revision keeps the values that it used. It must not point at a version that a later one may take the number of.
    private static async Task UnciteAsync(Transaction transaction, Cohort cohort, List<ResourceVersion> removed)
    {
        var (db, cancel) = (transaction.Db, transaction.Cancel);
        var names = removed.Select(version => RevisionRow.NameOf(version.Key, version.Arrival)).ToHashSet();
        var patients = cohort.Ids.Union(removed.Select(version => version.Patient).OfType<string>());
        var episodes = await db.Ask<EpisodeRow>(nameof(EpisodeRow.Patient), patients).RowsAsync(cancel);
        var revisions = await db.Ask<RevisionRow>(nameof(RevisionRow.EpisodeId), episodes.Select(row => row.Id))
            .RowsAsync(cancel);
        var citing = revisions.Where(row => row.Versions().Any(names.Contains));
        transaction.Write(
            citing.Select(row => row with { Facts = string.Join(' ', row.Versions().Except(names)) }),
            OnConflict.Replace
        );
    }

    // An id that only the load knew, as from a column that was chosen by mistake, is nobody's.
    private static async Task ForgetIfEmptyAsync(Transaction transaction, string[] ids)
    {
        transaction.EnterGate(alone: true);
        var db = transaction.Db;
        var empty = await db
            .Patients.Select(row => row.Id)
            .Where(id => ids.Contains(id))
            .Where(id => !db.Versions.Any(row => row.Patient == id) && !db.Measurements.Any(row => row.Patient == id))
            .Where(id => !db.Links.Any(row => row.FromPatient == id) && !db.Links.Any(row => row.ToPatient == id))
            .Where(id => !db.Episodes.Any(row => row.Patient == id) && !db.Recalls.Any(row => row.Patient == id))
            .ToListAsync(transaction.Cancel);
        await AuditErasure.HashIdsAsync(transaction, empty);
        transaction.Delete<PatientRow>(nameof(PatientRow.Id), empty);
    }

    private static async Task CloseAsync(Transaction transaction, string id)
    {
        var (db, cancel) = (transaction.Db, transaction.Cancel);
        await db.UnusedLines.Where(row => row.Load == id).ExecuteDeleteAsync(cancel);
        await db.Layouts.Where(row => row.Load == id).ExecuteDeleteAsync(cancel);
        await db
            .Loads.Where(row => row.Id == id)
            .ExecuteUpdateAsync(set => set.SetProperty(row => row.State, LoadState.Undone), cancel);
    }

    private async Task RevertLotsAsync(Transaction transaction, string id)
    {
        transaction.EnterGate(alone: true);
        var pathways = (await catalog.CurrentAsync(transaction.Db, transaction.Cancel)).Set;
        await (await LotUndo.ReadAsync(transaction.Db, id, transaction.Cancel)).ApplyAsync(transaction, pathways);
    }

    // Gives the patients whom it has reached.
    private async Task<HashSet<string>> RemoveVersionsAsync(
        string id,
        Func<long, Task> progress,
        CancellationToken cancel
    )
    {
        HashSet<string> patients = [];
        long done = 0;
        foreach (var some in (await KeysByPatientAsync(id, cancel)).Chunk(KeysPerStep))
        {
            List<string> keys = [.. some.Select(key => $"{key:N}")];
            var cohort = await database.WriteAsync(transaction => RemoveAsync(transaction, id, keys), cancel);
            patients.UnionWith(cohort.Ids);
            done += keys.Count;
            await progress(done);
        }

        return patients;
    }

    // In this order the sweep assesses each patient once. A key's digits take a fifth of the room as a Guid.
    private async Task<List<Guid>> KeysByPatientAsync(string id, CancellationToken cancel)
    {
        await using var db = database.Open();
        var keys =
            from claim in db.Loaded
            join row in db.Versions on new { claim.Key, claim.Arrival } equals new { row.Key, row.Arrival }
            where claim.Load == id
            orderby row.Patient
            select claim.Key;
        return await keys.AsAsyncEnumerable().Select(key => Guid.ParseExact(key, "N")).ToListAsync(cancel);
    }

    private async Task<Cohort> RemoveAsync(Transaction transaction, string id, List<string> keys)
    {
        transaction.EnterGate(alone: true);
        var (db, cancel) = (transaction.Db, transaction.Cancel);
        var claims = await db.Ask<LoadedRow>(nameof(LoadedRow.Key), keys).RowsAsync(cancel);
        var holders = claims.ToLookup(claim => (claim.Key, claim.Arrival), claim => claim.Load);
        bool IsOnlyIts(ResourceVersion version) => holders[(version.Key, version.Arrival)].SequenceEqual([id]);

        var resources = (await ChangeWriter.ReadAsync(transaction, keys)).FindAll(stored => stored.Exists(IsOnlyIts));
        var changes = resources.ConvertAll(stored =>
            ResourceChange.From(stored, stored.Where(version => !IsOnlyIts(version)))
        );
        List<ResourceVersion> removed = [.. changes.SelectMany(change => change.Discarded)];

        await UncountedResults.WithdrawAsync(transaction, removed);
        var cohort = await new ChangeWriter(transaction, changes).RewriteAsync(await catalog.CurrentAsync(db, cancel));
        await UnciteAsync(transaction, cohort, removed);
        await db.Loaded.Where(row => keys.Contains(row.Key) && row.Load == id).ExecuteDeleteAsync(cancel);
        return cohort;
    }
}
