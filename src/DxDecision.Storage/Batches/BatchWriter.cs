using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Providers;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Batches;

/// <summary>Commits a batch of submissions in one transaction: facts, assessments, tallies and events.</summary>
public sealed class BatchWriter(Database database, PathwayCatalog catalog)
{
    /// <summary>For each submission, the outcome of each of its entries. All of it is durable on return.</summary>
    public Task<IReadOnlyList<IReadOnlyList<EntryOutcome>>> CommitAsync(
        IReadOnlyList<Submission> batch,
        CancellationToken cancel
    ) => database.WriteAsync(transaction => CommitAsync(transaction, batch), cancel);

    private async Task<IReadOnlyList<IReadOnlyList<EntryOutcome>>> CommitAsync(
        Transaction transaction,
        IReadOnlyList<Submission> batch
    )
    {
        List<IntakeEntry> entries = [.. batch.SelectMany(submission => submission.Entries)];
        var (stored, merges) = await BatchReader.EnterAndReadAsync(transaction, entries);
        var histories = stored.ToDictionary(
            rows => rows.Key,
            rows => new ResourceHistory(rows.OrderBy(row => row.Arrival).Select(row => row.ToVersion()))
        );
        var before = histories.ToDictionary(history => history.Key, history => history.Value.Current);

        var pathways = await catalog.CurrentAsync(transaction.Db, transaction.Cancel);
        var triage = new Triage(pathways.Set, new(histories, merges), transaction.Now);
        List<IReadOnlyList<EntryOutcome>> outcomes = [.. batch.Select(triage.Admit)];

        List<ResourceChange> changes =
        [
            .. histories
                .Where(history => history.Value.Versions.Count > stored[history.Key].Count())
                .OrderBy(history => history.Key, StringComparer.Ordinal)
                .Select(history => new ResourceChange(
                    history.Value,
                    stored[history.Key].Count(),
                    before.GetValueOrDefault(history.Key)
                )),
        ];
        await StoreAsync(transaction, changes);

        var touched = await TouchedAsync(transaction, changes);
        var cohort = await Cohort.LockAsync(
            transaction,
            [.. touched.SelectMany(patients => patients).Distinct()],
            pathways.Generation
        );
        if (batch.All(submission => submission.DeferAssessment))
        {
            await transaction.WriteAsync(
                [.. cohort.Ids.Select(id => new PatientRow(id, PatientRow.Imported, null))],
                OnConflict.Replace
            );
        }
        else
        {
            var live = batch
                .Zip(outcomes, (submission, own) => submission.IsBackfill ? [] : own)
                .SelectMany(own => own, (_, outcome) => outcome.Entry.Version?.Key)
                .OfType<string>()
                .Where(touched.Contains)
                .ToHashSet();
            var liveChanges = new LiveChanges(
                [.. live.SelectMany(key => touched[key])],
                live,
                batch.Any(submission => submission.IsBackfill)
            )
            {
                OnlyWatched =
                [
                    .. changes
                        .Where(change => change.IsOnlyWatched(pathways.Set))
                        .SelectMany(change => touched[change.After.Key]),
                ],
                ToAssess =
                [
                    .. changes
                        .Where(change => !change.IsOnlyWatched(pathways.Set))
                        .SelectMany(change => touched[change.After.Key]),
                ],
            };
            var idle = new IdleOutcomes(pathways.Set, outcomes.SelectMany(own => own));
            await Reassessment.RunAsync(transaction, pathways, cohort, liveChanges, idle.Check);
            outcomes = outcomes.ConvertAll(idle.Annotate);
        }

        await IntakeRecorder.RecordAsync(transaction, batch.Zip(outcomes));
        return outcomes;
    }

    private static async Task StoreAsync(Transaction transaction, List<ResourceChange> changes)
    {
        await transaction.WriteAsync([
            .. changes.SelectMany(change => change.History.Versions.Skip(change.Stored).Select(change.Row)),
        ]);
        await transaction.WriteAsync(
            [
                .. changes.SelectMany(change =>
                    new[] { change.Before, change.After }
                        .OfType<ResourceVersion>()
                        .Where(v => v.Arrival <= change.Stored)
                        .Distinct()
                        .Select(change.Row)
                ),
            ],
            OnConflict.Replace
        );

        var dropped = changes.SelectMany(change => change.LinksDropped, (_, link) => link.Id).ToList();
        if (dropped.Count > 0)
        {
            await transaction.Db.Links.Where(link => dropped.Contains(link.Id)).ExecuteDeleteAsync(transaction.Cancel);
        }

        await transaction.WriteAsync([.. changes.SelectMany(change => change.LinksAdded)]);
    }

    // By resource key, the patients whose assessments a change can reach.
    private static async Task<ILookup<string, string>> TouchedAsync(
        Transaction transaction,
        List<ResourceChange> changes
    )
    {
        var touched = changes
            .SelectMany(change => change.Patients, (change, patient) => (change.After.Key, Patient: patient))
            .ToList();
        var devices = changes.Where(change => change.ChangesDevice).Select(change => change.After.Key).ToList();
        if (devices.Count > 0)
        {
            devices.Add(VersionRow.SeveralDevices);
            var users = await transaction
                .Db.Versions.Where(row => row.IsCurrent && row.DeviceKey != null && devices.Contains(row.DeviceKey))
                .Select(row => new { row.DeviceKey, row.Patient })
                .Distinct()
                .ToListAsync(transaction.Cancel);
            touched.AddRange(
                users.Select(user =>
                    (user.DeviceKey == VersionRow.SeveralDevices ? devices[0] : user.DeviceKey!, user.Patient!)
                )
            );
        }

        return touched.ToLookup(entry => entry.Key, entry => entry.Patient);
    }

    /// <param name="Stored">How many of the history's versions were in the database already.</param>
    private sealed record ResourceChange(ResourceHistory History, int Stored, ResourceVersion? Before)
    {
        public ResourceVersion After { get; } = History.Current!;

        public IEnumerable<LinkRow> LinksDropped => LinkRow.Of(Before).Except(LinkRow.Of(After));

        public IEnumerable<LinkRow> LinksAdded => LinkRow.Of(After).Except(LinkRow.Of(Before));

        public bool ChangesDevice => After.Type == "Device" && !After.Facts.SequenceEqual(Before?.Facts ?? []);

        public IEnumerable<string> Patients
        {
            get
            {
                var linked = LinksDropped
                    .Concat(LinksAdded)
                    .SelectMany(link => new[] { link.FromPatient, link.ToPatient });

                // A withdrawn report reaches the results that any of its versions held.
                var isOrWasWithdrawn = After.WithdrawsReport || Before?.WithdrawsReport == true;
                var named = isOrWasWithdrawn
                    ? History.Versions.Select(version => version.Patient)
                    : [Before?.Patient, After.Patient];
                return linked.Concat(named.OfType<string>());
            }
        }

        public bool IsOnlyWatched(PathwaySet pathways) =>
            History.Versions.SelectMany(version => version.Facts).All(pathways.IsOnlyWatched);

        public VersionRow Row(ResourceVersion version) =>
            VersionRow.Of(version, version.Arrival == After.Arrival, History.HasOriginal);
    }
}
