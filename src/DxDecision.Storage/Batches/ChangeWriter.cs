using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Batches;

/// <summary>Writes changed resources with the rows that index them, and finds the patients whom they reach.</summary>
/// <param name="changes">In order of key, which is the order of the locks.</param>
internal sealed class ChangeWriter(Transaction transaction, List<ResourceChange> changes)
{
    /// <summary>The stored versions of some resources, by key and in order of arrival.</summary>
    public static async Task<List<List<ResourceVersion>>> ReadAsync(Transaction transaction, IEnumerable<string> keys)
    {
        var rows = await transaction.Db.Ask<VersionRow>(nameof(VersionRow.Key), keys).RowsAsync(transaction.Cancel);
        var versions = await StoredVersions.ReadAsync(transaction.Db, rows, transaction.Cancel);
        var ordered = versions
            .OrderBy(version => version.Key, StringComparer.Ordinal)
            .ThenBy(version => version.Arrival);
        return [.. ordered.GroupBy(version => version.Key, (_, own) => own.ToList())];
    }

    /// <summary>Leaves it to the sweep to assess a cohort, once however many of its facts change.</summary>
    public static void Defer(Transaction transaction, Cohort cohort) =>
        transaction.Write(cohort.Ids.Select(id => new PatientRow(id, PatientRow.Imported, null)), OnConflict.Replace);

    /// <summary>
    /// Every step, for changes that no sender has made. The caller holds the gate alone. Gives those whom they reach.
    /// </summary>
    public async Task<Cohort> RewriteAsync(ActivePathways pathways)
    {
        await StoreAsync(pathways.Set, liveKeys: () => []);
        List<string> patients = [.. (await TouchedAsync()).SelectMany(ids => ids).Distinct()];
        var cohort = await new CohortLock(transaction, patients, pathways.Generation).TakeAsync();
        Defer(transaction, cohort);
        return cohort;
    }

    /// <param name="liveKeys">Gives the resources that did not come as history.</param>
    public async Task StoreAsync(PathwaySet pathways, Func<HashSet<string>> liveKeys)
    {
        transaction.Write(changes.Map(change => change.NewRows(pathways)).SelectMany(rows => rows));
        var replacing = changes.FindAll(change => change.Before is not null);
        transaction.Write(replacing.SelectMany(change => change.ChangedRows(pathways)), OnConflict.Replace);
        await DiscardAsync(replacing);

        transaction.Delete<LinkRow>(
            nameof(LinkRow.Id),
            [.. changes.SelectMany(change => change.LinksDropped, (_, link) => link.Id)]
        );
        transaction.Write(changes.SelectMany(change => change.LinksAdded));
        await ControlIndex.WriteAsync(transaction, changes, liveKeys);
    }

    /// <summary>By resource key, the patients whose records a change reaches.</summary>
    public async Task<ILookup<string, string>> TouchedAsync()
    {
        var touched = changes
            .SelectMany(change => change.Patients(), (change, patient) => (change.After.Key, Patient: patient))
            .ToList();
        var devices = changes.Where(change => change.ChangesDevice).Select(change => change.After.Key).ToList();
        if (devices.Count > 0)
        {
            devices.Add(VersionRow.SeveralDevices);
            var users = await transaction
                .Db.Versions.Where(row =>
                    row.Traits.HasFlag(VersionTraits.Current)
                    && row.Patient != null
                    && row.DeviceKey != null
                    && devices.Contains(row.DeviceKey)
                )
                .Select(row => new { row.DeviceKey, row.Patient })
                .Distinct()
                .ToListAsync(transaction.Cancel);
            foreach (var user in users)
            {
                var device = user.DeviceKey == VersionRow.SeveralDevices ? devices[0] : user.DeviceKey!;
                touched.Add((device, user.Patient!));
            }
        }

        return touched.ToLookup(entry => entry.Key, entry => entry.Patient);
    }

    private async Task DiscardAsync(List<ResourceChange> replacing)
    {
        var (db, cancel) = (transaction.Db, transaction.Cancel);
        foreach (
            var same in replacing
                .SelectMany(change => change.Discarded)
                .GroupBy(version => version.Arrival, version => version.Key)
        )
        {
            List<string> keys = [.. same];
            await db
                .Versions.Where(row => keys.Contains(row.Key) && row.Arrival == same.Key)
                .ExecuteDeleteAsync(cancel);
            await db.Loaded.Where(row => keys.Contains(row.Key) && row.Arrival == same.Key).ExecuteDeleteAsync(cancel);
            await db
                .Uncounted.Where(row => keys.Contains(row.Key) && row.Arrival == same.Key)
                .ExecuteDeleteAsync(cancel);
        }
    }
}
