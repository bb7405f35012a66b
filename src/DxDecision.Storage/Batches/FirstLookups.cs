using DxDecision.Storage.Model;
using DxDecision.Storage.Model.Statements;

namespace DxDecision.Storage.Batches;

/// <summary>
/// What a <see cref="Reassessment"/> reads first. A batch asks for it together with its locks, which saves a round
/// trip.
/// </summary>
internal sealed class FirstLookups(DxContext db, IReadOnlyCollection<string> ids)
{
    public Lookup<PatientRow> Patients { get; } = db.Ask<PatientRow>(nameof(PatientRow.Id), ids);

    public Lookup<EpisodeRow> Episodes { get; } = db.Ask<EpisodeRow>(nameof(EpisodeRow.Patient), ids);

    public Lookup<VersionRow> Unsettled { get; } =
        db.Ask<VersionRow>(nameof(VersionRow.Patient), ids, $"{VersionRow.Unsettled} AND {RecordLoader.Relevant}");

    public bool AreFor(Cohort cohort) => ids.ToHashSet().SetEquals(cohort.Ids);
}
