using System.Text;
using DxDecision.Contracts;
using DxDecision.Core;
using DxDecision.Storage.Access;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Removal;

/// <param name="QuarantineToReview">
/// Messages that seem to name the patient. They may hold others' results too, so a person discards them.
/// </param>
public sealed record ErasureReport(int Ids, int Resources, int Assessments, IReadOnlyList<string> QuarantineToReview)
{
    [System.Text.Json.Serialization.JsonIgnore]
    public bool FoundAnything => Ids + Resources + Assessments + QuarantineToReview.Count > 0;
}

/// <summary>Removes people from the store, with their part in the tallies, so that a recount still agrees.</summary>
public sealed class Erasure(Database database, PathwayCatalog catalog)
{
    /// <summary>Erases one person, under all the ids that merges and identifiers give them.</summary>
    public async Task<ErasureReport> EraseAsync(string patient, CancellationToken cancel)
    {
        var (report, ids) = await database.WriteAsync(
            async transaction =>
            {
                transaction.EnterGate(alone: true);
                var survivor = (await Survivors.FindAsync(transaction.Db, [patient], cancel))[0];
                var cohort = await Cohort.FindAsync(transaction.Db, [survivor, patient], cancel);
                List<string> own = [.. cohort.Ids.Where(id => cohort.Index.Resolve(id) == survivor).Union([patient])];
                return (await RemoveAsync(transaction, cohort, own, isRoutine: false), own);
            },
            cancel
        );
        return report with { QuarantineToReview = await MentionsAsync(ids, cancel) };
    }

    /// <summary>
    /// Erases those of some people for whom nothing has come, and no episode has ended, since a time.
    /// </summary>
    internal Task ExpireAsync(IReadOnlyList<string> candidates, DateTimeOffset before, CancellationToken cancel) =>
        database.WriteAsync(
            async transaction =>
            {
                transaction.EnterGate(alone: true);
                var cohort = await Cohort.FindAsync(transaction.Db, candidates, cancel);
                var ids = cohort.Ids.ToList();
                var idle = await Idle(transaction.Db, before).Where(id => ids.Contains(id)).ToHashSetAsync(cancel);
                var known = await transaction
                    .Db.Patients.Select(row => row.Id)
                    .Where(id => ids.Contains(id))
                    .ToListAsync(cancel);
                var active = known.Except(idle).Select(cohort.Index.Resolve).ToHashSet();
                await RemoveAsync(
                    transaction,
                    cohort,
                    ids.FindAll(id => !active.Contains(cohort.Index.Resolve(id))),
                    isRoutine: true
                );
            },
            cancel
        );

    internal static IQueryable<string> Idle(DxContext db, DateTimeOffset before) =>
        db
            .Patients.Select(row => row.Id)
            .Where(id =>
                !db.Versions.Any(version => version.Patient == id && version.FirstReceived >= before)
                && !db.Episodes.Any(episode => episode.Patient == id && episode.End >= before)
            );

    // A resource that was corrected onto or away from someone else keeps its order of versions, without this patient's
    // content.
    private static async Task<int> RemoveFactsAsync(Transaction transaction, List<string> ids)
    {
        var db = transaction.Db;
        var cancel = transaction.Cancel;
        var keys = await db
            .Versions.Where(row => ids.Contains(row.Patient!))
            .Select(row => row.Key)
            .Distinct()
            .ToListAsync(cancel);
        var versions = await db.Versions.Where(row => keys.Contains(row.Key)).ToListAsync(cancel);
        var own = ids.ToHashSet();
        var shared = versions
            .Where(row => row.Patient is not null && !own.Contains(row.Patient))
            .Select(row => row.Key)
            .ToHashSet();
        var theirs = versions.FindAll(row => row.Patient is not null && own.Contains(row.Patient));
        var whole = keys.Except(shared).ToList();
        var links = theirs
            .Where(row => row.IsCurrent)
            .SelectMany(row => LinkRow.Of(row.ToVersion()))
            .Select(link => link.Id)
            .ToList();

        await db.Links.Where(link => links.Contains(link.Id)).ExecuteDeleteAsync(cancel);
        await db.Versions.Where(row => whole.Contains(row.Key)).ExecuteDeleteAsync(cancel);
        transaction.Write(
            [.. theirs.Where(row => shared.Contains(row.Key)).Select(WithoutContent)],
            OnConflict.Replace
        );
        return keys.Count;
    }

    private static VersionRow WithoutContent(VersionRow row) =>
        VersionRow.Of(row.ToVersion() with { Patient = null, Facts = [] }, row.IsCurrent, row.HasOriginal);

    private static async Task<int> RemoveAssessmentsAsync(Transaction transaction, StoredState stored, bool isRoutine)
    {
        var db = transaction.Db;
        var cancel = transaction.Cancel;
        var ids = stored.Episodes.Keys.ToList();
        foreach (var result in stored.Results.SelectMany(rows => rows).Where(row => row.IsTallied))
        {
            transaction.Tallies.Add(result, -1);

            // Retention takes the oldest results; replaying from there would slide the charts' baselines along with it.
            if (!isRoutine)
            {
                transaction.MarkChanged(new(result.Pathway, result.Test), Series.Outcomes, result.Time, isLive: false);
            }
        }

        await db.Results.Where(row => ids.Contains(row.EpisodeId)).ExecuteDeleteAsync(cancel);
        await db.Revisions.Where(row => ids.Contains(row.EpisodeId)).ExecuteDeleteAsync(cancel);
        await db.Episodes.Where(row => ids.Contains(row.Id)).ExecuteDeleteAsync(cancel);
        transaction.Events.AddRange(
            stored.Episodes.Values.Select(episode => new EventRow
            {
                Type = EventTypes.AssessmentErased,
                Time = transaction.Now,
                Pathway = episode.Pathway,
                Subject = episode.Id,
                Revision = episode.Revision,
                IsBackfill = isRoutine,
                Data = DxJson.Write(new { episode.Id }),
            })
        );
        return ids.Count;
    }

    private static async Task RemoveTracesAsync(Transaction transaction, List<string> ids)
    {
        var db = transaction.Db;
        var cancel = transaction.Cancel;
        await db.Events.Where(row => ids.Contains(row.Patient!)).ExecuteDeleteAsync(cancel);
        await db
            .Feedback.Where(row => db.Cards.Any(card => card.Id == row.CardId && ids.Contains(card.Patient)))
            .ExecuteDeleteAsync(cancel);
        await db.Cards.Where(card => ids.Contains(card.Patient)).ExecuteDeleteAsync(cancel);
        await db.Recalls.Where(row => ids.Contains(row.Patient)).ExecuteDeleteAsync(cancel);
        await db.Patients.Where(row => ids.Contains(row.Id)).ExecuteDeleteAsync(cancel);

        var audited = await db.AuditPatients.Where(row => ids.Contains(row.Patient)).ToListAsync(cancel);
        await db.AuditPatients.Where(row => ids.Contains(row.Patient)).ExecuteDeleteAsync(cancel);
        transaction.Write(
            audited.ConvertAll(row => row with { Patient = AuditTrail.Pseudonym(row.Patient) }),
            OnConflict.Ignore
        );
    }

    private async Task<ErasureReport> RemoveAsync(
        Transaction transaction,
        Cohort cohort,
        List<string> ids,
        bool isRoutine
    )
    {
        var stored = await StoredState.LoadAsync(transaction.Db, cohort with { Ids = ids }, transaction.Cancel);
        var sharing = await SharedIdentifiers.SharingWithAsync(transaction.Db, ids, cohort, transaction.Cancel);
        var report = new ErasureReport(
            stored.Patients.Count,
            await RemoveFactsAsync(transaction, ids),
            await RemoveAssessmentsAsync(transaction, stored, isRoutine),
            []
        );
        await RemoveTracesAsync(transaction, ids);

        var pathways = await catalog.CurrentAsync(transaction.Db, transaction.Cancel);
        await transaction
            .Db.Measurements.Where(row => ids.Contains(row.Patient))
            .ExecuteDeleteAsync(transaction.Cancel);
        if (!isRoutine)
        {
            var measurements = new MeasurementWriter(transaction, pathways.Set, []);
            stored.Measurements.ForEach(row => measurements.MarkChanged(row, isLive: false));
        }

        // An identifier that they shared with someone else is now that person's alone.
        var others = await new CohortLock(
            transaction,
            [.. cohort.Ids.Except(ids), .. sharing],
            pathways.Generation
        ).TakeAsync();
        await Reassessment.RunAsync(transaction, pathways, others, BatchChanges.None);
        return report;
    }

    private static IEnumerable<string> FhirMentions(string id) => [$"Patient/{id}\"", $"Patient/{id}/", $"\"{id}\""];

    // As a whole field or repeat, or as its first component.
    private static IEnumerable<string> Hl7Mentions(string id) =>
        "|~".SelectMany(_ => "|~^\r\n", (before, after) => $"{before}{id}{after}");

    private async Task<List<string>> MentionsAsync(List<string> ids, CancellationToken cancel)
    {
        // As the sender wrote it: without a source's namespace or an identifier's system.
        var patterns = ids.Select(id => id[(id.LastIndexOfAny(['|', ':']) + 1)..])
            .SelectMany(id => FhirMentions(id).Concat(Hl7Mentions(id)))
            .Select(Encoding.UTF8.GetBytes)
            .ToList();
        await using var db = database.Open();
        return await db
            .Quarantine.AsAsyncEnumerable()
            .Where(row => patterns.Exists(pattern => row.Body.AsSpan().IndexOf(pattern) >= 0))
            .Select(row => row.Id)
            .ToListAsync(cancel);
    }
}
