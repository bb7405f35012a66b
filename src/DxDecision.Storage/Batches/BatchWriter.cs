using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Batches;

/// <summary>Commits a batch of submissions in one transaction: facts, assessments, tallies and events.</summary>
public sealed class BatchWriter(Database database, PathwayCatalog catalog)
{
    private long entriesCommitted;

    /// <summary>By this process, since its start.</summary>
    public long EntriesCommitted => Interlocked.Read(ref entriesCommitted);

    /// <summary>For each submission, the outcome of each of its entries. All of it is durable on return.</summary>
    public async Task<IReadOnlyList<IReadOnlyList<EntryOutcome>>> CommitAsync(
        IReadOnlyList<Submission> batch,
        CancellationToken cancel
    )
    {
        var outcomes = await database.WriteAsync(transaction => CommitAsync(transaction, batch), cancel);
        Interlocked.Add(ref entriesCommitted, outcomes.Sum(own => own.Count));
        return outcomes;
    }

    // Adds the entries to their resources' histories, in memory.
    private static (List<IReadOnlyList<EntryOutcome>> Outcomes, List<ResourceChange> Changes) Admit(
        IReadOnlyList<Submission> batch,
        BatchBackground background,
        DateTimeOffset now
    )
    {
        var histories = background.Versions.ToDictionary(stored => stored.Key, stored => new ResourceHistory(stored));
        var before = histories.ToDictionary(history => history.Key, history => history.Value.Standing);

        var triage = new Triage(background.Pathways.Set, new(histories, background.Links), now);
        List<IReadOnlyList<EntryOutcome>> outcomes = [.. batch.Select(triage.Admit)];

        // In order of key, which is the order of the locks.
        List<ResourceChange> changes = [];
        foreach (var (key, history) in histories.OrderBy(history => history.Key, StringComparer.Ordinal))
        {
            var change = new ResourceChange(history, [.. background.Versions[key]], before.GetValueOrDefault(key));
            if (change.HasNewVersions || change.Discarded.Any())
            {
                changes.Add(change);
            }
        }

        return (outcomes, changes);
    }

    private static async Task StoreAsync(Transaction transaction, List<ResourceChange> changes, PathwaySet pathways)
    {
        transaction.Write(changes.Map(change => change.NewRows(pathways)).SelectMany(rows => rows));
        var replacing = changes.Where(change => change.Before is not null).ToList();
        transaction.Write(replacing.SelectMany(change => change.ChangedRows(pathways)), OnConflict.Replace);

        foreach (var damaged in replacing.SelectMany(change => change.Discarded))
        {
            await transaction
                .Db.Versions.Where(row => row.Key == damaged.Key && row.Arrival == damaged.Arrival)
                .ExecuteDeleteAsync(transaction.Cancel);
        }

        var dropped = changes.SelectMany(change => change.LinksDropped, (_, link) => link.Id).ToList();
        if (dropped.Count > 0)
        {
            await transaction.Db.Links.Where(link => dropped.Contains(link.Id)).ExecuteDeleteAsync(transaction.Cancel);
        }

        transaction.Write(changes.SelectMany(change => change.LinksAdded));
    }

    // By resource key, the patients whose records a change reaches.
    private static async Task<ILookup<string, string>> TouchedAsync(
        Transaction transaction,
        List<ResourceChange> changes
    )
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

    private static HashSet<string> TouchedBy(IEnumerable<ResourceChange> changes, ILookup<string, string> touched) =>
        [.. changes.SelectMany(change => touched[change.After.Key])];

    private static BatchChanges Describe(
        List<ResourceChange> changes,
        ILookup<string, string> touched,
        PathwaySet pathways
    )
    {
        var byOnlyWatched = changes.ToLookup(change => change.IsOnlyWatched(pathways));
        return new()
        {
            OnlyWatched = TouchedBy(byOnlyWatched[true], touched),
            ToAssess = TouchedBy(byOnlyWatched[false], touched),
            Additions = changes
                .Where(change => change.OnlyAdds)
                .ToDictionary(change => change.After.Key, change => change.After),
            Revised = TouchedBy(changes.Where(change => !change.OnlyAdds), touched),
        };
    }

    private static HashSet<string> LiveKeys(
        IReadOnlyList<Submission> batch,
        List<IReadOnlyList<EntryOutcome>> outcomes
    ) =>
        [
            .. batch
                .Zip(outcomes, (submission, own) => submission.IsBackfill ? [] : own)
                .SelectMany(own => own, (_, outcome) => outcome.Entry.Version?.Key)
                .OfType<string>(),
        ];

    private async Task<IReadOnlyList<IReadOnlyList<EntryOutcome>>> CommitAsync(
        Transaction transaction,
        IReadOnlyList<Submission> batch
    )
    {
        List<IntakeEntry> entries = [.. batch.SelectMany(submission => submission.Entries)];
        var background = await new BatchReader(transaction, entries).EnterAndReadAsync(catalog);
        var pathways = background.Pathways;

        var (outcomes, changes) = Admit(batch, background, transaction.Now);
        await StoreAsync(transaction, changes, pathways.Set);
        ControlIndex.Write(transaction, changes, () => LiveKeys(batch, outcomes));

        var touched = await TouchedAsync(transaction, changes);
        List<string> patients = [.. touched.SelectMany(ids => ids).Distinct()];
        var locks = new CohortLock(transaction, patients, pathways.Generation);
        var expected = locks.Begin(background.People);
        if (batch.All(submission => submission.DeferAssessment))
        {
            var cohort = await locks.CompleteAsync();
            transaction.Write(
                cohort.Ids.Select(id => new PatientRow(id, PatientRow.Imported, null)),
                OnConflict.Replace
            );
        }
        else
        {
            var live = LiveKeys(batch, outcomes).Where(touched.Contains).ToHashSet();
            var described = Describe(changes, touched, pathways.Set) with
            {
                LiveResources = live,
                LivePatients = [.. live.SelectMany(key => touched[key])],
                HasHistory = batch.Any(submission => submission.IsBackfill),
            };
            var asked =
                expected.Ids.Count <= Cohort.PeoplePerPart ? new FirstLookups(transaction.Db, expected.Ids) : null;
            asked?.AskForWholeRecords(described.Revised);
            var cohort = await locks.CompleteAsync();
            if (changes.Exists(change => change.ChangesLinks))
            {
                // A link can change who is who beyond its own two ends.
                var linked = cohort.Links.SelectMany(link => new[] { link.From, link.To });
                described = described with { Revised = [.. described.Revised, .. linked] };
            }

            var idle = new IdleOutcomes(pathways.Set, outcomes.SelectMany(own => own));
            await Reassessment.RunAsync(transaction, pathways, cohort, described, asked, idle.Check);
            outcomes = outcomes.ConvertAll(idle.Annotate);
        }

        IntakeRecorder.Record(transaction, batch.Zip(outcomes));
        return outcomes;
    }
}
