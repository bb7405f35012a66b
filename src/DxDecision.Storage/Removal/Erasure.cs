using System.Text.Json.Serialization;
using DxDecision.Contracts;
using DxDecision.Core;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Removal;

/// <param name="QuarantineToReview">
/// Messages that seem to name the patient, for a person to discard. Those that were about nobody else are empty now.
/// </param>
public sealed record ErasureReport(int Ids, int Resources, int Assessments, IReadOnlyList<string> QuarantineToReview)
{
    /// <summary>Ids and identifiers of theirs that stay, because someone else has them too or has them now.</summary>
    public IReadOnlyList<string> IdsToReview { get; init; } = [];

    /// <summary>See <see cref="Database.WipeAsync"/>.</summary>
    public bool Wiped { get; init; }

    [JsonIgnore]
    public bool FoundAnything => Ids + Resources + Assessments + QuarantineToReview.Count > 0;
}

/// <summary>Removes people from the store, with their part in the tallies, so that a recount still agrees.</summary>
public sealed class Erasure(Database database, PathwayCatalog catalog)
{
    /// <summary>Erases one person, under every id and identifier that they ever had.</summary>
    public async Task<ErasureReport> EraseAsync(string patient, PatientsOfMessage patientsOf, CancellationToken cancel)
    {
        // What needs a whole table read comes first. It holds nobody up, and a second attempt still finds the patient.
        var (_, known) = await database.SnapshotAsync(db => FindAsync(db, patient, cancel), cancel);
        var formerMentions = await database.SnapshotAsync(
            db => new FactErasure(known).FindFormerMentionsAsync(db, cancel),
            cancel
        );
        await AuditErasure.HashTypedAsync(database, known.Ever, cancel);
        await new UploadStore(database).DiscardNamingAsync(known.Ever, cancel);
        var unusedLines = await RemoveUnusedLinesAsync(known.Ever, cancel);
        var quarantined = await new QuarantineErasure(database, known, patientsOf).RunAsync(cancel);

        var report = await database.WriteAsync(
            async transaction =>
            {
                transaction.EnterGate(alone: true);
                var (cohort, identity) = await FindAsync(transaction.Db, patient, cancel);
                return await RemoveAsync(transaction, cohort, identity, formerMentions, isRoutine: false);
            },
            cancel
        );

        // The patient is gone, so this goes on to its end if the caller leaves.
        var isWiped = await database.WipeAsync(CancellationToken.None);
        return report with
        {
            Resources = report.Resources + unusedLines,
            QuarantineToReview = quarantined,
            Wiped = isWiped,
        };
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
                var expired = ids.FindAll(id => !active.Contains(cohort.Index.Resolve(id)));
                var identity = await PatientIdentity.FindAsync(transaction.Db, expired, cancel);
                await RemoveAsync(transaction, cohort, identity, formerMentions: [], isRoutine: true);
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

    private static async Task<(Cohort Cohort, PatientIdentity Identity)> FindAsync(
        DxContext db,
        string patient,
        CancellationToken cancel
    )
    {
        var survivor = (await Survivors.FindAsync(db, [patient], cancel))[0];
        var cohort = await Cohort.FindAsync(db, [survivor], cancel);
        List<string> own = [.. cohort.Ids.Where(id => cohort.Index.Resolve(id) == survivor)];
        return (cohort, await PatientIdentity.FindAsync(db, own, cancel));
    }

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
        await db.ReviewCases.Where(row => ids.Contains(row.EpisodeId)).ExecuteDeleteAsync(cancel);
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
        await db.UnusedLines.Where(row => ids.Contains(row.Patient!)).ExecuteDeleteAsync(cancel);
        await db.Patients.Where(row => ids.Contains(row.Id)).ExecuteDeleteAsync(cancel);
        await AuditErasure.HashIdsAsync(transaction, ids);
    }

    // A row that could not be read may name them in any cell, and by the bare number.
    private async Task<int> RemoveUnusedLinesAsync(List<string> ids, CancellationToken cancel)
    {
        var removed = 0;
        foreach (var form in ids.SelectMany(TypedIds.Endings).Distinct())
        {
            var cell = $"\t{form}\t";
            var quoted = $"'{form}'";
            removed += await database.WriteAsync(
                transaction =>
                    transaction
                        .Db.UnusedLines.Where(row =>
                            ids.Contains(row.Patient!)
                            || (
                                row.Patient == null
                                && (("\t" + row.Cells + "\t").Contains(cell) || row.Detail.Contains(quoted))
                            )
                        )
                        .ExecuteDeleteAsync(cancel),
                cancel
            );
        }

        return removed;
    }

    private async Task<ErasureReport> RemoveAsync(
        Transaction transaction,
        Cohort cohort,
        PatientIdentity identity,
        List<string> formerMentions,
        bool isRoutine
    )
    {
        var ids = identity.Ever;
        var stored = await StoredState.LoadAsync(transaction.Db, cohort with { Ids = ids }, transaction.Cancel);
        var sharing = await SharedIdentifiers.SharingWithAsync(transaction.Db, ids, cohort, transaction.Cancel);
        var report = new ErasureReport(
            stored.Patients.Count,
            await new FactErasure(identity).RemoveAsync(transaction, formerMentions),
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
        return report with { IdsToReview = identity.Shared };
    }
}
