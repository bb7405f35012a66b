using DxDecision.Core;
using DxDecision.Core.Drift;
using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Model;
using DxDecision.Storage.Queries;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Incidents;

/// <summary>What a person records for some entries. What is null stays as it is.</summary>
/// <param name="Owner">Empty to take the entry from its owner.</param>
public sealed record RecallChange(string By, RecallStatus? Status, string? Owner, string? Note);

/// <summary>
/// An incident's recall list. Who is on it follows from the results, as the warnings do, so a correction or a late
/// result shows at once. Only what people record is stored.
/// </summary>
public sealed class RecallBook(Database database, Lookback lookback)
{
    /// <summary>In no order, and without risks. Null past <see cref="Lookback.MaxRows"/>.</summary>
    public async Task<List<RecallEntry>?> EntriesAsync(Incident incident, WatchedAssay assay, CancellationToken cancel)
    {
        List<LookbackRow> touched = [];
        foreach (var (filter, only) in incident.Recalled.Select(SelectionOf).Distinct())
        {
            var listings = assay.Listings.Where(listing => only is null || listing.Name == only).ToList();
            if (await lookback.TouchedAsync(assay, listings, filter, cancel) is not { } rows)
            {
                return null;
            }

            touched.AddRange(rows);

            // A list of assays has brought every result already.
            var needsUnassessed = only is null && listings.TrueForAll(listing => listing.File is Pathway);
            if (!needsUnassessed)
            {
                continue;
            }

            if (await UnassessedAsync(assay, filter, cancel) is not { } unassessed)
            {
                return null;
            }

            touched.AddRange(unassessed);
        }

        var entries = touched
            .OrderByDescending(row => row.Time)
            .Select(row => new RecallEntry(row))
            .GroupBy(entry => entry.Entry, (_, same) => Joined([.. same]))
            .ToList();
        return await database.SnapshotAsync(db => WithStepsAsync(db, incident, entries, cancel), cancel);
    }

    /// <summary>The entries as they are afterwards. One whose patient has been erased meanwhile is left out.</summary>
    public Task<List<RecallEntry>> RecordAsync(
        Incident incident,
        IReadOnlyList<RecallEntry> entries,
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
                var keys = entries.Select(entry => entry.Entry).ToList();
                var patients = entries.Select(entry => entry.Patient).ToList();
                var recorded = await db
                    .Recalls.Where(row => row.IncidentId == id && keys.Contains(row.Entry))
                    .ToDictionaryAsync(row => row.Entry, cancel);
                var known = await db
                    .Patients.Select(row => row.Id)
                    .Where(patient => patients.Contains(patient))
                    .ToHashSetAsync(cancel);

                var changed = entries
                    .Where(entry => known.Contains(entry.Patient))
                    .Select(entry => entry with { Own = StepsOf(db, recorded.GetValueOrDefault(entry.Entry)) })
                    .Select(entry => entry.Changed(change, transaction.Now))
                    .ToList();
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

    // A patient to whom no pathway applies has no episode, but was given a doubted result all the same.
    private Task<List<LookbackRow>?> UnassessedAsync(
        WatchedAssay assay,
        QualityFilter filter,
        CancellationToken cancel
    ) =>
        database.SnapshotAsync(
            async db =>
            {
                var results = await Measurements.LatestAsync(db, assay, filter, Lookback.MaxRows + 1, cancel);
                if (results.Count > Lookback.MaxRows)
                {
                    return null;
                }

                HashSet<(string Patient, DateTimeOffset Time)> assessed = [];
                foreach (var listing in assay.Listings)
                {
                    var inPathway = filter with { Pathway = listing.File.Id };
                    var used = await (
                        from result in inPathway.Results(db, listing.Assay.Id)
                        join episode in db.Episodes on result.EpisodeId equals episode.Id
                        select new { episode.Patient, result.Time }
                    ).ToListAsync(cancel);
                    assessed.UnionWith(used.Select(result => (result.Patient, result.Time)));
                }

                return results
                    .Where(result => !assessed.Contains((result.Patient, result.Time)))
                    .Select(result => Lookback.RowOf(result, assay))
                    .ToList();
            },
            cancel
        );

    // The results that an alarm doubts. Sensitivity and specificity belong to one pathway's test, and the other signals
    // to the assay.
    private static (QualityFilter Filter, AssayName? Only) SelectionOf(Alarm alarm)
    {
        var filter = Lookback.FilterOf(alarm);
        return (
            alarm.Lot is null ? filter : filter with { From = default },
            alarm.Signal.NeedsOutcomes() ? new(alarm.Pathway, alarm.Test) : null
        );
    }

    // Several alarms may each doubt other results of one episode.
    private static RecallEntry Joined(List<RecallEntry> latestFirst)
    {
        var doubted = latestFirst.SelectMany(entry => entry.Touched.Doubted).Distinct();
        return new(latestFirst[0].Touched with { Doubted = [.. doubted] });
    }

    private static async Task<List<RecallEntry>> WithStepsAsync(
        DxContext db,
        Incident incident,
        List<RecallEntry> entries,
        CancellationToken cancel
    )
    {
        var recorded = await db
            .Recalls.Where(row => row.IncidentId == incident.Id)
            .ToDictionaryAsync(row => row.Entry, cancel);
        var inherited = await InheritedSteps.FindAsync(db, entries, recorded.Values, cancel);
        return entries.ConvertAll(entry =>
            entry with
            {
                Inherited = [.. inherited[entry.Entry]],
                Own = StepsOf(db, recorded.GetValueOrDefault(entry.Entry)),
            }
        );
    }

    private static List<RecallStep> StepsOf(DxContext db, RecallRow? row) => row is null ? [] : db.Read(row);
}
