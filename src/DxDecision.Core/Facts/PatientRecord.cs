namespace DxDecision.Core.Facts;

/// <summary>
/// One person's current facts, in order of time: nothing withdrawn or replaced, and devices and encounters looked up.
/// </summary>
public sealed class PatientRecord
{
    private readonly List<ObservationFact> withStatedAge;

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
        var ordered = facts
            .OrderBy(fact => (fact.When.Start, (fact as ObservationFact)?.Issued))
            .ThenBy(fact => fact.Id, StringComparer.Ordinal)
            .ThenBy(fact => fact.Origin.Source, StringComparer.Ordinal)
            .ToList();

        var settings = new CareSettings([.. ordered.OfType<EncounterFact>()]);
        var notReplaced = Reissues.NotReplaced([.. ordered.OfType<ObservationFact>()]);
        Observations = [.. notReplaced.Select(observation => settings.Place(WithDevice(observation, devices)))];
        withStatedAge = [.. Observations.Where(observation => observation.StatedAge is not null)];
        Conditions =
        [
            .. ordered.OfType<ConditionFact>().Where(condition => condition.Verification != Verification.Withdrawn),
        ];
        Estimates =
        [
            .. ordered.OfType<EstimateFact>().Where(e => VersionOrder.RankOf(e.Status) != StatusRank.Withdrawn),
        ];
        Demographics =
        [
            .. ordered.OfType<PatientFact>().OrderBy(patient => patient.Origin.Key, StringComparer.Ordinal),
        ];

        Reports = new([.. ordered.OfType<ReportFact>()]);

        var births = Stated(patient => patient.Born);
        Born = births.Count == 0 ? null : births.MinBy(born => born.Precision);
        if (Born is { } exact && births.Exists(other => exact.Start < other.Start || exact.End > other.End))
        {
            Born = null;
            HasConflictingBirthDates = true;
        }

        HasUnreadableBirthDate = births.Count == 0 && Descriptions().Any(patient => patient.HasUnreadableBirthDate);

        var sexes = Stated(patient => patient.Sex);
        Sex = sexes.Count == 1 ? sexes[0] : null;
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

    /// <summary>Null when unknown, or when sources disagree.</summary>
    public FactTime? Born { get; }

    public bool HasConflictingBirthDates { get; }

    /// <summary>A birth date was sent, but none that could be read.</summary>
    public bool HasUnreadableBirthDate { get; }

    /// <summary>
    /// Someone who is assessed apart carries one of this person's identifiers, so the two may be one.
    /// </summary>
    public bool SharesIdentifier { get; init; }

    /// <summary>The keys of the resources whose stored facts cannot be read, and so are missing here.</summary>
    public IReadOnlyList<string> Damaged { get; init; } = [];

    /// <summary>Null when unknown, or when sources disagree.</summary>
    public Sex? Sex { get; }

    /// <summary>
    /// Completed years on a day: a point, or two neighbours when only the year or month of birth is known.
    /// </summary>
    public NumberRange? AgeOn(DateOnly day)
    {
        if (Born is not { } born)
        {
            return HasConflictingBirthDates ? null : StatedAgeOn(day);
        }

        var youngest = Math.Max(0, Years(DateOnly.FromDateTime(born.End.DateTime), day));
        return born.Day <= day ? new NumberRange(youngest, true, Years(born.Day, day), true) : null;
    }

    private static int Years(DateOnly born, DateOnly day) =>
        day.Year - born.Year - ((day.Month, day.Day).CompareTo((born.Month, born.Day)) < 0 ? 1 : 0);

    private static ObservationFact WithDevice(
        ObservationFact observation,
        IReadOnlyDictionary<string, DeviceFact>? devices
    ) =>
        observation.DeviceKey is { } key && devices?.GetValueOrDefault(key) is { } device
            ? observation with
            {
                Device = device.Name,
                Lot = observation.Lot ?? device.Lot,
            }
            : observation;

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

    private IEnumerable<PatientFact> Descriptions() =>
        Demographics.Concat(Observations.Select(observation => observation.Subject).OfType<PatientFact>());

    // The surviving record speaks first: a merged-away one is often a placeholder with an estimated birth date.
    private List<T> Stated<T>(Func<PatientFact, T?> field)
        where T : struct
    {
        List<T> By(IEnumerable<PatientFact> records) => [.. records.Select(field).OfType<T>().Distinct()];

        var surviving = By(Surviving());
        return surviving.Count > 0 ? surviving : By(Descriptions());
    }

    // A person who is known by an identifier has no record under that id. Those that no other record replaces stand in.
    private IEnumerable<PatientFact> Surviving()
    {
        var own = Demographics.Where(patient => patient.Id == Id).ToList();
        if (own.Count > 0 || Demographics.Count < 2)
        {
            return own;
        }

        var ids = Demographics.Select(patient => patient.Id).ToHashSet();
        var replaced = Demographics
            .SelectMany(patient => patient.Links)
            .Where(link => link.Kind == LinkKind.Merge && ids.Contains(link.To))
            .Select(link => link.From)
            .ToHashSet();
        return replaced.Count == 0 ? [] : Demographics.Where(patient => !replaced.Contains(patient.Id));
    }
}
