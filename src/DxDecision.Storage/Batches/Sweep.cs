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
                .Patients.Where(row => row.Generation < generation)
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
            await database.WriteAsync(
                async transaction =>
                {
                    transaction.EnterGate(alone: false);
                    var pathways = await catalog.CurrentAsync(transaction.Db, cancel);
                    var cohort = await new CohortLock(transaction, ids, pathways.Generation).TakeAsync();
                    await Reassessment.RunAsync(transaction, pathways, cohort, BatchChanges.None);
                },
                cancel
            );
        }

        return ids.Count;
    }

    private static IQueryable<PatientRow> Owed(DxContext db, long generation, DateTimeOffset now) =>
        db.Patients.Where(row => row.Generation < generation || row.DueAt <= now);
}
