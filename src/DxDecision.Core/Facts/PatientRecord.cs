namespace DxDecision.Core.Facts;

/// <summary>
/// One person's current facts, in order of time: nothing withdrawn or replaced, and devices and encounters looked up.
/// </summary>
public sealed class PatientRecord
{
    private static readonly TimeSpan SpecimenLife = TimeSpan.FromDays(2);

    private readonly List<ObservationFact> withStatedAge;

    /// <summary>Begins the id under which an analyser's results are kept when they name a specimen and no patient.</summary>
    public const string SpecimenPrefix = "urn:dxdecision:specimen|";

    /// <param name="id">The id that survives any merges.</param>
    /// <param name="facts">The current version of every resource about this person, in any order.</param>
    /// <param name="devices">Current devices by <see cref="ObservationFact.DeviceKey"/>.</param>
    public PatientRecord(
        string id,
        IReadOnlyCollection<Fact> facts,
        IReadOnlyDictionary<string, DeviceFact>? devices = null
    )
    {
        Id = id;
        Demographics = [.. facts.OfType<PatientFact>().OrderBy(patient => patient.Origin.Key, StringComparer.Ordinal)];
        var isTestData = Demographics.Count > 0 && Demographics.All(patient => patient.IsTestData);
        var ordered = (isTestData ? [] : facts)
            .Select(ImplausibleTimes.InRecord)
            .OrderBy(fact => (fact.When.Start, (fact as ObservationFact)?.Issued))
            .ThenBy(fact => fact.Id, StringComparer.Ordinal)
            .ThenBy(fact => fact.Origin.Source, StringComparer.Ordinal)
            .ToList();

        List<EncounterFact> encounters = [.. ordered.OfType<EncounterFact>()];
        List<SpecimenFact> specimens = [.. ordered.OfType<SpecimenFact>()];
        List<ObservationFact> results = [.. ordered.OfType<ObservationFact>()];
        Reports = new([.. ordered.OfType<ReportFact>()]);
        var hasNotes = specimens.Count > 0 || ordered.Exists(fact => fact is ReportFact { Notes: not null });
        var settings = new CareSettings(encounters);
        Observations =
        [
            .. Reissues
                .NotReplaced(results)
                .Select(result =>
                    settings.Place((hasNotes ? WithNotes(result, specimens) : result).WithDevice(devices))
                ),
        ];
        Withdrawn = results.FindAll(result => result.Rank == StatusRank.Withdrawn);
        withStatedAge = [.. Observations.Where(observation => observation.StatedAge is not null)];
        Conditions =
        [
            .. ordered.OfType<ConditionFact>().Where(condition => condition.Verification != Verification.Withdrawn),
        ];
        Estimates =
        [
            .. ordered.OfType<EstimateFact>().Where(e => VersionOrder.RankOf(e.Status) != StatusRank.Withdrawn),
        ];
        Moves = [.. ordered.OfType<MoveFact>()];
        Verdicts = [.. ordered.OfType<VerdictFact>().Where(verdict => verdict.Outcome is not null)];
        Visits = new(encounters);
        Identity = new(id, Demographics, Observations);
    }

    public string Id { get; }

    public IReadOnlyList<ObservationFact> Observations { get; }

    /// <summary>
    /// Also those with a problem, which can leave a rule unknown or hold a rule-out, but never verify.
    /// </summary>
    public IReadOnlyList<ConditionFact> Conditions { get; }

    public IReadOnlyList<EstimateFact> Estimates { get; }

    public IReadOnlyList<PatientFact> Demographics { get; }

    public ReportIndex Reports { get; }

    /// <summary>The results that their senders have taken back. They count for nothing, but a copy may remain.</summary>
    public IReadOnlyList<ObservationFact> Withdrawn { get; }

    public IReadOnlyList<MoveFact> Moves { get; }

    public IReadOnlyList<VerdictFact> Verdicts { get; }

    public Visits Visits { get; }

    public Identity Identity { get; }

    public FactTime? Born => Identity.Born;

    /// <summary>
    /// Someone who is assessed apart carries one of this person's identifiers, so the two may be one.
    /// </summary>
    public bool SharesIdentifier { get; init; }

    /// <summary>The keys of the resources whose stored facts cannot be read, and so are missing here.</summary>
    public IReadOnlyList<string> Damaged { get; init; } = [];

    public Sex? Sex => Identity.Sex;

    /// <summary>
    /// Completed years on a day: a point, or two neighbours when only the year or month of birth is known.
    /// </summary>
    public NumberRange? AgeOn(DateOnly day)
    {
        var age = Born is { } born ? AgeOn(born, day) : StatedAgeOn(day);
        return Identity.HasConflict || age?.Low > Description.OldestAge ? null : age;
    }

    /// <summary>
    /// The results that were measured on a result's specimen, itself among them. Where either names no specimen, those
    /// that were taken at the same time or share its number are.
    /// </summary>
    public IEnumerable<ObservationFact> OnSpecimenOf(ObservationFact result)
    {
        bool Shares(ObservationFact other)
        {
            if (
                result.Specimen is not null
                && other.Specimen is not null
                && result.Origin.Source == other.Origin.Source
            )
            {
                return result.Specimen == other.Specimen;
            }

            var sharesNumber = other.Identifiers?.Intersect(result.Identifiers ?? []).Any() == true;
            return sharesNumber || (other.Drawn ?? other.When.Start) == (result.Drawn ?? result.When.Start);
        }

        // An index may be dated by its analysis. Numbers are used again, but not so soon.
        var first = Observations.Leading(other => other.When.Start < result.When.Start - SpecimenLife);
        return Observations
            .Skip(first)
            .TakeWhile(other => other.When.Start <= result.When.End + SpecimenLife)
            .Where(Shares);
    }

    private static NumberRange? AgeOn(FactTime born, DateOnly day)
    {
        var youngest = Math.Max(0, Years(DateOnly.FromDateTime(born.End.DateTime), day));
        return born.Day <= day ? new NumberRange(youngest, true, Years(born.Day, day), true) : null;
    }

    private ObservationFact WithNotes(ObservationFact result, List<SpecimenFact> specimens)
    {
        var ofSpecimen = specimens.Where(specimen => specimen.IsSpecimenOf(result)).Select(specimen => specimen.Notes);
        var ofReports = Reports.Holding(result).Select(report => report.Notes);
        return result with { Notes = LabNotes.Join([result.Notes, .. ofSpecimen, .. ofReports]) };
    }

    /// <summary>It stands for a specimen, so its results are watched and never assessed.</summary>
    public bool IsSpecimen => Id.StartsWith(SpecimenPrefix, StringComparison.Ordinal);

    private static int Years(DateOnly born, DateOnly day) =>
        day.Year - born.Year - ((day.Month, day.Day).CompareTo((born.Month, born.Day)) < 0 ? 1 : 0);

    // From the last age that was stated by that day. A birthday may have come since.
    private NumberRange? StatedAgeOn(DateOnly day)
    {
        var count = withStatedAge.Leading(observation => observation.When.Day <= day);
        if (count == 0 || withStatedAge[count - 1] is not { StatedAge: { } age, When.Day: var stated })
        {
            return null;
        }

        var atLeast = age + Years(stated, day);
        return new(atLeast, true, stated == day ? atLeast : atLeast + 1, true);
    }
}
