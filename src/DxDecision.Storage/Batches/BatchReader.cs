using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Storage.Model;
using DxDecision.Storage.Model.Statements;
using DxDecision.Storage.Pathways;

namespace DxDecision.Storage.Batches;

/// <summary>What is stored that a batch's entries may repeat, replace or amend.</summary>
/// <param name="Versions">By resource key.</param>
/// <param name="People">Those whom the entries name, as they stood before any lock was taken.</param>
/// <param name="Links">What amendments need in order to tell people apart.</param>
internal sealed record BatchBackground(
    ActivePathways Pathways,
    ILookup<string, ResourceVersion> Versions,
    Cohort People,
    IReadOnlyCollection<PatientLink> Links
);

/// <summary>
/// Enters the gate for a batch, and reads its background. For most batches that takes one round trip.
/// </summary>
internal sealed class BatchReader(Transaction transaction, List<IntakeEntry> entries)
{
    private readonly Dictionary<(string Key, int Arrival), ResourceVersion> found = [];
    private readonly List<FactSet> sets =
    [
        .. entries.Select(entry => entry.Amendment?.Set).OfType<FactSet>().Distinct(),
    ];
    private readonly List<ResourceVersion> sent = [.. entries.Select(entry => entry.Version).OfType<ResourceVersion>()];

    public async Task<BatchBackground> EnterAndReadAsync(PathwayCatalog catalog)
    {
        var db = transaction.Db;
        var cancel = transaction.Cancel;

        // Versions are read inside the gate, or a batch that waited behind an erasure would write the erased ones back.
        var devices = sent.FindAll(version => version.Type == "Device");
        var storedDevices = await AskVersions(devices.Select(device => device.Key)).RowsAsync(cancel);
        var isAlone = ChangesDevice(devices, storedDevices);
        transaction.EnterGate(isAlone);

        var generations = PathwayCatalog.AskGenerations(db);
        var versions = AskVersions(entries.SelectMany(entry => entry.Keys));
        var members = AskMembers(sets);

        // A cohort leaves out an identifier under which nothing is stored, but this batch may store something under it.
        var hasAmendments = entries.Exists(entry => entry.Amendment is not null);
        var carriers = SharedIdentifiers.AskCarriers(db, hasAmendments ? NamedPatients() : []);
        var people = await Cohort.FindAsync(db, NamedPatients(), cancel);

        var rows = await versions.RowsAsync(cancel);
        await KeepAsync(rows);
        if (!isAlone && ChangesDevice(devices, rows))
        {
            transaction.EnterGate(alone: true);
        }

        if (EarlierPatients().Except(people.Ids).ToList() is [_, ..] others)
        {
            people = await Cohort.FindAsync(db, [.. people.Ids, .. others], cancel);
        }

        var carried = SharedIdentifiers.Deciding(await carriers.RowsAsync(cancel), people.Ids);
        List<PatientLink> links = [.. people.Links.Union(carried)];
        List<PatientLink> linksAfterBatch = [.. links.Union(sent.SelectMany(Population.LinksOf))];
        var otherSets = SetsUnderOtherIds(links).Union(SetsUnderOtherIds(linksAfterBatch)).ToList();
        var underOtherIds = AskMembers(otherSets);
        var wholeRecords = AskWholeRecords([.. sets, .. otherSets]);
        await KeepHistoriesAsync([
            .. await members.RowsAsync(cancel),
            .. await underOtherIds.RowsAsync(cancel),
            .. await wholeRecords.RowsAsync(cancel),
        ]);

        var pathways = await catalog.CurrentAsync(db, generations, cancel);
        var byKey = found.Values.OrderBy(version => version.Arrival).ToLookup(version => version.Key);
        return new(pathways, byKey, people, links);
    }

    private static bool ChangesDevice(List<ResourceVersion> devices, List<VersionRow> stored)
    {
        if (devices.Count == 0)
        {
            return false;
        }

        var current = stored.Where(row => row.IsCurrent).ToDictionary(row => row.Key);
        return devices.Exists(device =>
            !device.Fingerprint.Equals(current.GetValueOrDefault(device.Key)?.ToVersion().Fingerprint)
        );
    }

    private Lookup<VersionRow> AskVersions(IEnumerable<string> keys) =>
        transaction.Db.Ask<VersionRow>(nameof(VersionRow.Key), keys);

    private Lookup<VersionRow> AskMembers(IEnumerable<FactSet> wanted)
    {
        var keys =
            from set in wanted
            where set.Name is not null
            select (object)VersionRow.SetKeyOf(set.Patient, set.Name!);
        return transaction.Db.Ask<VersionRow>(nameof(VersionRow.SetKey), keys, VersionRow.Current);
    }

    private Lookup<VersionRow> AskWholeRecords(IEnumerable<FactSet> wanted)
    {
        var patients = wanted.Where(set => set.Name is null).Select(set => set.Patient);
        return transaction.Db.Ask<VersionRow>(nameof(VersionRow.Patient), patients, VersionRow.Current);
    }

    private IEnumerable<string> NamedPatients()
    {
        var linked = sent.SelectMany(Population.LinksOf).SelectMany(link => new[] { link.From, link.To });
        var subjects = sent.Select(version => version.Patient).OfType<string>();
        return subjects.Concat(linked).Concat(sets.Select(set => set.Patient));
    }

    // A resource that is stored under another id than it now comes with may still be the same person's.
    private IEnumerable<string> EarlierPatients() => found.Values.Select(version => version.Patient).OfType<string>();

    private IEnumerable<FactSet> SetsUnderOtherIds(List<PatientLink> links)
    {
        if (sets.Count == 0)
        {
            return [];
        }

        var index = new PatientIndex(links);
        var idsOf = links.SelectMany(link => new[] { link.From, link.To }).Distinct().ToLookup(index.Resolve);
        return from set in sets
            from id in idsOf[index.Resolve(set.Patient)]
            where id != set.Patient
            select set with
            {
                Patient = id,
            };
    }

    private async Task KeepHistoriesAsync(List<VersionRow> members)
    {
        var lacking = members.Where(row => !found.ContainsKey((row.Key, row.Arrival))).Select(row => row.Key);
        await KeepAsync(await AskVersions(lacking).RowsAsync(transaction.Cancel));
    }

    private async Task KeepAsync(List<VersionRow> rows)
    {
        foreach (var version in await StoredVersions.ReadAsync(transaction.Db, rows, transaction.Cancel))
        {
            found[(version.Key, version.Arrival)] = version;
        }
    }
}
