using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Batches;

/// <summary>
/// Reassesses patients whom no new fact will prompt: after a pathway change, after an import, and when time alone
/// changes an episode. What is owed is recorded with each patient, so a sweep that is cut short goes on where it
/// stopped.
/// </summary>
public sealed class Sweep(Database database, PathwayCatalog catalog)
{
    private const int PatientsPerStep = 500;
    private static readonly TimeSpan RetryAfter = TimeSpan.FromMinutes(10);

    // The last generation of pathways that it has seen to have their samples.
    private long sampled;

    public async Task<int> OwedAsync(CancellationToken cancel)
    {
        await using var db = database.Open();
        return await Owed(db, (await catalog.CurrentAsync(db, cancel)).Generation, database.Now).CountAsync(cancel);
    }

    /// <summary>One transaction's worth. Gives the number of patients done; 0 when none is owed.</summary>
    public async Task<int> StepAsync(CancellationToken cancel)
    {
        List<string> ids;
        await using (var db = database.Open())
        {
            var generation = (await catalog.CurrentAsync(db, cancel)).Generation;
            if (generation != sampled)
            {
                await Sampling.AddMissingAsync(database, cancel);
                sampled = generation;
            }

            // Two queries, each in the order of its index, so that an idle sweep never scans the table.
            var now = database.Now;
            ids = await db
                .Patients.Where(row => row.Generation > PatientRow.Stuck && row.Generation < generation)
                .OrderBy(row => row.Generation)
                .Select(row => row.Id)
                .Take(PatientsPerStep)
                .ToListAsync(cancel);
            ids =
                ids.Count > 0
                    ? ids
                    : await db
                        .Patients.Where(row => row.DueAt <= now)
                        .OrderBy(row => row.DueAt)
                        .Select(row => row.Id)
                        .Take(PatientsPerStep)
                        .ToListAsync(cancel);
        }

        if (ids.Count > 0)
        {
            await AssessAsync(ids, cancel);
        }

        return ids.Count;
    }

    private static IQueryable<PatientRow> Owed(DxContext db, long generation, DateTimeOffset now) =>
        db.Patients.Where(row => row.Generation < generation || row.DueAt <= now);

    // One patient who cannot be assessed would fail the whole transaction, so it is halved until they are found.
    private async Task AssessAsync(List<string> ids, CancellationToken cancel)
    {
        try
        {
            await database.WriteAsync(transaction => AssessAsync(transaction, ids), cancel);
        }
        catch (Exception error) when (database.IsFault(error, cancel))
        {
            if (ids is [var only])
            {
                await database.WriteAsync(transaction => SetAsideAsync(transaction, only, error), cancel);
                return;
            }

            await AssessAsync(ids[..(ids.Count / 2)], cancel);
            await AssessAsync(ids[(ids.Count / 2)..], cancel);
        }
    }

    private async Task AssessAsync(Transaction transaction, List<string> ids)
    {
        transaction.EnterGate(alone: false);
        var pathways = await catalog.CurrentAsync(transaction.Db, transaction.Cancel);
        var cohort = await new CohortLock(transaction, ids, pathways.Generation).TakeAsync();
        await Reassessment.RunAsync(transaction, pathways, cohort, BatchChanges.None);
    }

    private static async Task SetAsideAsync(Transaction transaction, string id, Exception error)
    {
        var retry = transaction.Now + RetryAfter;
        await transaction
            .Db.Patients.Where(row => row.Id == id)
            .ExecuteUpdateAsync(
                set => set.SetProperty(row => row.Generation, PatientRow.Stuck).SetProperty(row => row.DueAt, retry),
                transaction.Cancel
            );
        transaction.Db.Notice(DamageRow.OfPatient(id).Because(error));
    }
}
