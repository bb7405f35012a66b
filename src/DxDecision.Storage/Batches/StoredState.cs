using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Batches;

/// <summary>What is stored about a cohort besides its facts.</summary>
internal sealed record StoredState(
    List<PatientRow> Patients,
    Dictionary<string, EpisodeRow> Episodes,
    ILookup<string, ResultRow> Results,
    List<MeasurementRow> Measurements
)
{
    public static async Task<StoredState> LoadAsync(DxContext db, Cohort cohort, CancellationToken cancel)
    {
        var ids = cohort.Ids.ToList();
        var patients = await db.Patients.Where(row => ids.Contains(row.Id)).ToListAsync(cancel);
        var episodes = await db
            .Episodes.Where(row => ids.Contains(row.Patient))
            .ToDictionaryAsync(row => row.Id, cancel);
        var episodeIds = episodes.Keys.ToList();
        var results =
            episodeIds.Count == 0
                ? []
                : await db.Results.Where(row => episodeIds.Contains(row.EpisodeId)).ToListAsync(cancel);
        var measurements = await db.Measurements.Where(row => ids.Contains(row.Patient)).ToListAsync(cancel);
        return new(patients, episodes, results.ToLookup(row => row.EpisodeId), measurements);
    }
}
