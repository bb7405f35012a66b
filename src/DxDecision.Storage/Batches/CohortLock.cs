using DxDecision.Storage.Model;

namespace DxDecision.Storage.Batches;

/// <summary>
/// Locks the cohort of some ids, with whoever may begin or cease to share an identifier with them. A link changes only
/// under the locks of both its ends, so the cohort is then stable.
/// </summary>
/// <param name="generation">For the rows of patients who are new.</param>
internal sealed class CohortLock(Transaction transaction, IReadOnlyCollection<string> seeds, long generation)
{
    private readonly HashSet<string> locked = [];

    /// <summary>Both steps, for a caller who has not looked for the cohort yet.</summary>
    public async Task<Cohort> TakeAsync()
    {
        Begin(await Cohort.FindAsync(transaction.Db, seeds, transaction.Cancel));
        return await CompleteAsync();
    }

    /// <summary>
    /// Takes all the locks that an earlier look suggests at once, in their order. Gives the cohort that is expected.
    /// </summary>
    public Cohort Begin(Cohort foundEarlier)
    {
        var expected = foundEarlier.Around(seeds);
        Lock(expected.Ids);
        return expected;
    }

    /// <summary>Looks again under the locks, and takes any more that are needed.</summary>
    public async Task<Cohort> CompleteAsync()
    {
        var carriers = SharedIdentifiers.AskCarriers(transaction.Db, seeds);
        var cohort = await FindLockedAsync(seeds);
        var outsiders = SharedIdentifiers.Outsiders(await carriers.RowsAsync(transaction.Cancel), cohort.Ids);
        if (outsiders.Count == 0)
        {
            return cohort;
        }

        var sharing = outsiders.ConvertAll(link => link.To);
        Lock(sharing);
        return await FindLockedAsync([.. seeds, .. sharing]);
    }

    private void Lock(IEnumerable<string> ids)
    {
        var more = ids.Except(locked).Order(StringComparer.Ordinal).ToList();
        transaction.Write(more.Select(id => new PatientRow(id, generation, null)), OnConflict.Lock);
        locked.UnionWith(more);
    }

    private async Task<Cohort> FindLockedAsync(IReadOnlyCollection<string> around)
    {
        while (true)
        {
            var linkedToLocked = await Cohort.FindAsync(transaction.Db, locked, transaction.Cancel);
            var found = linkedToLocked.Around(around);
            if (locked.IsSupersetOf(found.Ids))
            {
                return found;
            }

            Lock(found.Ids);
        }
    }
}
