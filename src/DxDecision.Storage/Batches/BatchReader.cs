using System.Diagnostics.CodeAnalysis;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Batches;

/// <summary>Reads the stored versions that a batch's entries may repeat, replace or amend.</summary>
internal static class BatchReader
{
    /// <summary>The versions by resource key, and the merges that amendments need in order to tell people apart.</summary>
    public static async Task<(ILookup<string, VersionRow> Versions, List<PatientLink> Merges)> EnterAndReadAsync(
        Transaction transaction,
        List<IntakeEntry> entries
    )
    {
        var devices = entries
            .Select(entry => entry.Version)
            .OfType<ResourceVersion>()
            .Where(version => version.Type == "Device")
            .ToList();
        bool ChangesDevice(ILookup<string, VersionRow> stored) =>
            devices.Exists(device =>
                !stored[device.Key].Any(row => row.IsCurrent && row.Fingerprint == device.Fingerprint)
            );

        // Versions are read inside the gate, or a batch that waited behind an erasure would write the erased ones back.
        var alone = ChangesDevice(await ReadAsync(transaction, devices.Select(device => device.Key)));
        await transaction.EnterGateAsync(alone);
        var found = await ReadAsync(transaction, entries.SelectMany(entry => entry.Keys));
        if (!alone && ChangesDevice(found))
        {
            await transaction.EnterGateAsync(alone: true);
        }

        var amending = entries.FindAll(entry => entry.Amendment is not null);
        var sets = amending.Select(entry => entry.Amendment?.Set).OfType<FactSet>().Distinct().ToList();
        var patients = sets.Select(set => set.Patient)
            .Union(amending.SelectMany(entry => OtherPatients(entry, found)))
            .ToList();
        if (patients.Count == 0)
        {
            return (found, []);
        }

        var cohort = await Cohort.FindAsync(transaction.Db, patients, transaction.Cancel);
        var memberKeys = await MemberKeysAsync(transaction, sets, cohort);
        var members = await ReadAsync(transaction, memberKeys.Where(key => !found.Contains(key)));
        var all = found.Concat(members).SelectMany(rows => rows).ToLookup(row => row.Key);
        return (all, [.. cohort.Ids.Select(id => new PatientLink(LinkKind.Merge, id, cohort.Index.Resolve(id)))]);
    }

    private static async Task<ILookup<string, VersionRow>> ReadAsync(
        Transaction transaction,
        IEnumerable<string> wanted
    )
    {
        var keys = wanted.Distinct().ToList();
        var rows =
            keys.Count == 0
                ? []
                : await transaction.Db.Versions.Where(row => keys.Contains(row.Key)).ToListAsync(transaction.Cancel);
        return rows.ToLookup(row => row.Key);
    }

    // A resource that is stored under another id than it now comes with may still be the same person's.
    private static IEnumerable<string> OtherPatients(IntakeEntry entry, ILookup<string, VersionRow> stored) =>
        entry
            .Keys.SelectMany(key => stored[key], (_, row) => row.Patient)
            .OfType<string>()
            .Where(patient => patient != entry.Version?.Patient);

    [SuppressMessage("Globalization", "CA1307", Justification = "Only this overload is translated to SQL.")]
    private static async Task<List<string>> MemberKeysAsync(Transaction transaction, List<FactSet> sets, Cohort cohort)
    {
        if (sets.Count == 0)
        {
            return [];
        }

        var ids = cohort.Ids.ToList();
        var names = sets.Select(set => set.Name).Distinct().ToList();
        return await transaction
            .Db.Versions.Where(row => row.IsCurrent && ids.Contains(row.Patient!))
            .Where(row => names.Any(name => row.Facts.Contains(name)))
            .Select(row => row.Key)
            .ToListAsync(transaction.Cancel);
    }
}
