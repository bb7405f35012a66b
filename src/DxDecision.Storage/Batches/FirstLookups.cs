using DxDecision.Storage.Model;
using DxDecision.Storage.Model.Statements;

namespace DxDecision.Storage.Batches;

/// <summary>
/// What a <see cref="Reassessment"/> reads first. A batch asks for it together with its locks, which saves round trips.
/// </summary>
internal sealed class FirstLookups
{
    private readonly IReadOnlyCollection<string> ids;

    public FirstLookups(DxContext db, IReadOnlyCollection<string> ids)
    {
        this.ids = ids;
        Patients = db.Ask<PatientRow>(nameof(PatientRow.Id), ids);
        Episodes = db.Ask<EpisodeRow>(nameof(EpisodeRow.Patient), ids);
        Unsettled = db.Ask<VersionRow>(
            nameof(VersionRow.Patient),
            ids,
            $"{VersionRow.Unsettled} AND {RecordLoader.Relevant}"
        );
        Settled = new(whole => db.Ask<VersionRow>(nameof(VersionRow.Patient), whole, VersionRow.Settled));
        Measurements = new(whole => db.Ask<MeasurementRow>(nameof(MeasurementRow.Patient), whole));
        Carriers = SharedIdentifiers.Carriers(db);
        Carriers.Ask(ids);
    }

    public Lookup<PatientRow> Patients { get; }

    public Lookup<EpisodeRow> Episodes { get; }

    public Lookup<VersionRow> Unsettled { get; }

    public GrowingLookup<VersionRow> Settled { get; }

    public GrowingLookup<MeasurementRow> Measurements { get; }

    public GrowingLookup<LinkRow> Carriers { get; }

    /// <summary>Adds the settled results and the measurements of some whose whole records will be read.</summary>
    public void AskForWholeRecords(IReadOnlyCollection<string> some)
    {
        Settled.Ask(some);
        Measurements.Ask(some);
    }

    public bool AreFor(Cohort cohort) => ids.ToHashSet().SetEquals(cohort.Ids);
}
