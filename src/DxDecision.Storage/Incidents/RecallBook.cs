using DxDecision.Core;
using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Incidents;

/// <summary>What a person records for some entries. What is null stays as it is.</summary>
/// <param name="Owner">Empty to take the entry from its owner.</param>
public sealed record RecallChange(string By, RecallStatus? Status, string? Owner, string? Note);

/// <summary>Someone else has recorded on an entry since it was read. Nothing was changed.</summary>
public sealed class StaleEntryException(RecallEntry entry) : Exception("The entry has changed.")
{
    /// <summary>As it now stands.</summary>
    public RecallEntry Entry => entry;
}

/// <param name="Entries">In no order, and without risks.</param>
public sealed record RecallList(IReadOnlyList<RecallEntry> Entries, IReadOnlyList<LeftEntry> Left);

/// <summary>
/// An incident's recall list. Who is on it follows from the results, as the warnings do, so a correction or a late
/// result shows at once. Only what people record is stored.
/// </summary>
public sealed class RecallBook(Database database, PathwayCatalog catalog)
{
    /// <summary>Null past <see cref="DoubtedResults.MaxRows"/>.</summary>
    public Task<RecallList?> ListAsync(Incident incident, WatchedAssay assay, CancellationToken cancel) =>
        database.SnapshotAsync(db => ListAsync(db, incident, assay, cancel), cancel);

    /// <summary>Null when the patients cannot be counted: the assay is gone, or they are too many for one list.</summary>
    /// <param name="asOf">Leave out what was recorded later; null for nothing.</param>
    public Task<RecallProgress?> ProgressAsync(Incident incident, DateTimeOffset? asOf, CancellationToken cancel) =>
        database.SnapshotAsync(
            async db => await ProgressAsync(db, incident, (await catalog.CurrentAsync(db, cancel)).Set, asOf, cancel),
            cancel
        );

    /// <summary>The closed faults that have missed cases which are not settled, and how many.</summary>
    public Task<List<(Incident Incident, WatchedAssay Assay, int Count)>> UnsettledMissesAsync(
        CancellationToken cancel
    ) =>
        database.SnapshotAsync(
            async db =>
            {
                var pathways = (await catalog.CurrentAsync(db, cancel)).Set;
                List<(Incident, WatchedAssay, int)> found = [];
                foreach (var incident in await IncidentStore.DoubtingAsync(db, cancel))
                {
                    if (
                        incident.State == IncidentState.Closed
                        && incident.AssayIn(pathways) is { } assay
                        && await UnsettledMissesAsync(db, incident, assay, cancel) is var count and > 0
                    )
                    {
                        found.Add((incident, assay, count));
                    }
                }

                return found;
            },
            cancel
        );

    /// <summary>The entries as they are afterwards. One whose patient has been erased meanwhile is left out.</summary>
    /// <param name="versions">By entry, the version that the person saw. An entry that has none here is not checked.</param>
    /// <exception cref="StaleEntryException">An entry has another version.</exception>
    public Task<List<RecallEntry>> RecordAsync(
        Incident incident,
        IReadOnlyList<RecallEntry> entries,
        IReadOnlyDictionary<string, int> versions,
        RecallChange change,
        CancellationToken cancel
    ) =>
        database.WriteAsync(
            async transaction =>
            {
                // The gate keeps an erasure out, and the lock keeps out another person's change to the same entry.
                transaction.EnterGate(alone: false);
                Alarms.Lock(transaction);
                var db = transaction.Db;
                var id = await db
                    .Incidents.Where(row => row.Id == incident.Id)
                    .Select(row => row.MergedInto ?? row.Id)
                    .SingleAsync(cancel);
                var patients = entries.Select(entry => entry.Patient).ToList();
                var known = await db
                    .Patients.Select(row => row.Id)
                    .Where(patient => patients.Contains(patient))
                    .ToHashSetAsync(cancel);
                var standing = await WithOwnStepsAsync(
                    db,
                    id,
                    [.. entries.Where(entry => known.Contains(entry.Patient))],
                    cancel
                );
                if (
                    standing.Find(entry => versions.GetValueOrDefault(entry.Entry, entry.Version) != entry.Version) is
                    { } stale
                )
                {
                    throw new StaleEntryException(stale);
                }

                var changed = standing.ConvertAll(entry => entry.Changed(change, transaction.Now));
                transaction.Write(
                    changed.ConvertAll(entry => new RecallRow(
                        id,
                        entry.Entry,
                        entry.Patient,
                        entry.Status,
                        DxJson.Write(entry.Own)
                    )),
                    OnConflict.Replace
                );
                return changed;
            },
            cancel
        );

    internal static async Task<RecallProgress?> ProgressAsync(
        DxContext db,
        Incident incident,
        PathwaySet pathways,
        DateTimeOffset? asOf,
        CancellationToken cancel
    )
    {
        if (incident.AssayIn(pathways) is not { } assay || await ListAsync(db, incident, assay, cancel) is not { } list)
        {
            return incident.Recalled.Count == 0 ? RecallProgress.Of([]) : null;
        }

        RecallEntry Then(RecallEntry entry) =>
            entry with
            {
                Inherited = [.. entry.Inherited.Where(step => !(step.At > asOf))],
                Own = [.. entry.Own.Where(step => !(step.At > asOf))],
            };

        return RecallProgress.Of([.. list.Entries.Select(entry => (Then(entry).Status, entry.Missed))]);
    }

    private static async Task<RecallList?> ListAsync(
        DxContext db,
        Incident incident,
        WatchedAssay assay,
        CancellationToken cancel
    )
    {
        var filters = incident.Recalled.Select(doubt => doubt.AsFilter(assay.Name.Pathway)).ToList();
        if (await DoubtedResults.ReadAsync(db, assay, assay.Listings, filters, cancel) is not { } rows)
        {
            return null;
        }

        var entries = rows.ConvertAll(row => new RecallEntry(row));
        var recorded = await db
            .Recalls.Where(row => row.IncidentId == incident.Id)
            .ToDictionaryAsync(row => row.Entry, cancel);
        var (inherited, left) = await InheritedSteps.FindAsync(db, entries, recorded.Values, cancel);
        return new(
            entries.ConvertAll(entry =>
                entry with
                {
                    Inherited = [.. inherited[entry.Entry]],
                    Own = StepsOf(db, recorded.GetValueOrDefault(entry.Entry)),
                }
            ),
            left
        );
    }

    private static async Task<List<RecallEntry>> WithOwnStepsAsync(
        DxContext db,
        string incident,
        List<RecallEntry> entries,
        CancellationToken cancel
    )
    {
        var keys = entries.ConvertAll(entry => entry.Entry);
        var recorded = await db
            .Recalls.Where(row => row.IncidentId == incident && keys.Contains(row.Entry))
            .ToDictionaryAsync(row => row.Entry, cancel);
        return entries.ConvertAll(entry => entry with { Own = StepsOf(db, recorded.GetValueOrDefault(entry.Entry)) });
    }

    private static List<RecallStep> StepsOf(DxContext db, RecallRow? row) => row is null ? [] : db.Read(row);

    // It reads only the diseased, so it is quick.
    private static async Task<int> UnsettledMissesAsync(
        DxContext db,
        Incident incident,
        WatchedAssay assay,
        CancellationToken cancel
    )
    {
        List<LookbackRow> rows = [];
        foreach (var listing in assay.Listings.Where(listing => listing.File is Pathway))
        {
            HashSet<EpisodesResult> found = [];
            foreach (var doubt in incident.Doubts)
            {
                var results = doubt
                    .AsFilter(listing.File.Id)
                    .Results(db, listing.Assay.Id)
                    .Where(row => row.Truth == Truth.Diseased);
                found.UnionWith(await DoubtedResults.WithEpisodes(db, results).ToListAsync(cancel));
            }

            rows.AddRange(
                found
                    .GroupBy(own => own.Result.EpisodeId, (_, own) => DoubtedResults.RowOf(own, listing))
                    .Where(row => row.Missed)
            );
        }

        var missed = rows.ConvertAll(row => new RecallEntry(row));
        return missed.Count == 0
            ? 0
            : (await WithOwnStepsAsync(db, incident.Id, missed, cancel)).Count(entry => !entry.IsSettled);
    }
}
