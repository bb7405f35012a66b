using DxDecision.Storage.Batches;
using DxDecision.Storage.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Mending;

/// <summary>Derives all assessments, measurements and tallies again, for a row that can be read but is wrong.</summary>
public static class Rederivation
{
    public static async Task RunAsync(Database database, CancellationToken cancel)
    {
        await database.WriteAsync(
            async transaction =>
            {
                // A reassessment only adds its difference to the tallies, so they first become the sum of the results.
                transaction.EnterGate(alone: true);
                await transaction.Db.Tallies.ExecuteDeleteAsync(cancel);
                await foreach (var result in transaction.Db.Results.AsAsyncEnumerable().WithCancellation(cancel))
                {
                    transaction.Tallies.Add(result, +1);
                }

                await transaction
                    .Db.Patients.Where(row => row.Generation > 0)
                    .ExecuteUpdateAsync(set => set.SetProperty(row => row.Generation, 0), cancel);
            },
            cancel
        );

        await new Sweep(database, new PathwayCatalog(database)).FinishAsync(_ => Task.CompletedTask, cancel);
    }
}
