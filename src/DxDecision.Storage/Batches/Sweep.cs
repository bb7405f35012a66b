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

    private readonly UncountedResults uncounted = new(database, catalog);

    // The last generation of pathways that it has seen to have their samples.
    private long sampled;

    public async Task<int> OwedAsync(CancellationToken cancel)
    {
        await using var db = database.Open();
        var generation = (await catalog.CurrentAsync(db, cancel)).Generation;

        // Results that may yet wake stand for at least one patient. They are asked for first, as they are done first.
        var mayWake = await UncountedResults.AreOwedAsync(db, generation, cancel);
        return Math.Max(mayWake ? 1 : 0, await Owed(db, generation, database.Now).CountAsync(cancel));
    }

    /// <summary>Takes steps until none is owed. Each commits, so a service beside this goes on taking results.</summary>
    /// <param name="progress">Is told the share that is done.</param>
    public async Task FinishAsync(Func<double, Task> progress, CancellationToken cancel)
    {
        double owed = Math.Max(1, await OwedAsync(cancel));
        for (var done = 0; await StepAsync(cancel) is var step and > 0; )
        {
            done += step;
            await progress(Math.Min(1, done / owed));
        }
    }

    /// <summary>The same for what imports have left, and for results that may wake, which both come first.</summary>
    public async Task FinishImportsAsync(CancellationToken cancel)
    {
        async Task<bool> IsOwedAsync()
        {
            await using var db = database.Open();
            var generation = (await catalog.CurrentAsync(db, cancel)).Generation;
            return await UncountedResults.AreOwedAsync(db, generation, cancel)
                || await db.Patients.AnyAsync(row => row.Generation == PatientRow.Imported, cancel);
        }

        while (await IsOwedAsync())
        {
            await StepAsync(cancel);
        }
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

            if (await uncounted.StepAsync(db, generation, cancel))
            {
                return 1;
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
