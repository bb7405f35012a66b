using DxDecision.Storage.Model;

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
        var patients = db.Ask<PatientRow>(nameof(PatientRow.Id), cohort.Ids);
        var measurements = db.Ask<MeasurementRow>(nameof(MeasurementRow.Patient), cohort.Ids);
        var episodes = await db.Ask<EpisodeRow>(nameof(EpisodeRow.Patient), cohort.Ids).RowsAsync(cancel);
        var results = await db.Ask<ResultRow>(nameof(ResultRow.EpisodeId), episodes.Select(row => row.Id))
            .RowsAsync(cancel);
        return new(
            await patients.RowsAsync(cancel),
            episodes.ToDictionary(row => row.Id),
            results.ToLookup(row => row.EpisodeId),
            await measurements.RowsAsync(cancel)
        );
    }
}
