using DxDecision.Storage.Model;
using DxDecision.Storage.Model.Packing;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage;

/// <summary>
/// Gives pathway versions their <see cref="AssessmentSamples"/>. Neither a start nor an activation waits for that:
/// until it is done, revisions are merely packed less tightly.
/// </summary>
internal static class Sampling
{
    public static async Task AddMissingAsync(Database database, CancellationToken cancel)
    {
        await using var db = database.Open();
        var files = await db
            .Pathways.Where(file => !db.PathwaySamples.Any(samples => samples.Version == file.Version))
            .ToListAsync(cancel);
        if (files.Count > 0)
        {
            await database.SaveAsync(files.ConvertAll(AssessmentSamples.Of), OnConflict.Ignore, cancel);
        }
    }
}
