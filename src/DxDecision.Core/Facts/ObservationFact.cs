using System.Text.Json.Serialization;

namespace DxDecision.Core.Facts;

public sealed record ObservationFact : Fact
{
    /// <summary>The FHIR status in lower case; empty when it was blank.</summary>
    public required string Status { get; init; }

    /// <summary>The resource's own code and value, then its components'.</summary>
    public required IReadOnlyList<Measurement> Measurements { get; init; }

    /// <summary>Orders results that share a time.</summary>
    public DateTimeOffset? Issued { get; init; }

    /// <summary>When its order's sample was taken, where that is not its own <see cref="Fact.Time"/>.</summary>
    public DateTimeOffset? Drawn { get; init; }

    /// <summary>It has no effective time, so each correction has a time of its own.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsDatedByIssue { get; init; }

    /// <summary>
    /// It is a DiagnosticReport read as a result: its one measurement is the report's coded conclusion.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsReport { get; init; }

    /// <summary>The report states a conclusion in prose or in an attachment. Neither is kept or interpreted.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool HasProse { get; init; }

    /// <summary>What a Patient contained in the result says.</summary>
    public PatientFact? Subject { get; init; }

    /// <summary>
    /// A result from another time that this correction is taken to replace, though it may be an earlier sample.
    /// </summary>
    [JsonIgnore]
    public ObservationFact? Displaced { get; init; }

    public IReadOnlyList<Code>? Identifiers { get; init; }

    public string? Specimen { get; init; }

    /// <summary>What the lab said beside the value.</summary>
    public LabNotes? Notes { get; init; }

    /// <summary>It was sent as a property of a specimen, such as its haemolysis index. It is no test's result.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool DescribesSpecimen { get; init; }

    /// <summary>It came to this patient with a <see cref="MoveFact"/>, which its lab may not have heard of.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool HasMoved { get; init; }

    /// <summary>Null unless it is a result of control material.</summary>
    public ControlSample? Control { get; init; }

    public string? Lot { get; init; }

    public string? Device { get; init; }

    /// <summary>
    /// The identity of a Device sent separately, which names the device and, unless it is set here, the lot.
    /// </summary>
    public string? DeviceKey { get; init; }

    public string? Site { get; init; }

    /// <summary>Where the patient was, when the result itself says so.</summary>
    public CareSetting? Setting { get; init; }

    /// <summary>The identity of an Encounter sent separately, which gives the <see cref="Setting"/>.</summary>
    public string? EncounterKey { get; init; }

    /// <summary>
    /// The patient's completed years, from a sender that gives an age with each result and no birth date.
    /// </summary>
    public int? StatedAge { get; init; }

    [JsonIgnore]
    public StatusRank Rank => VersionOrder.RankOf(Status);

    [JsonIgnore]
    public bool StatusCounts => Status is "final" or "amended" or "corrected" || (IsReport && Status == "appended");

    [JsonIgnore]
    public bool HasValue => Measurements.Any(measurement => measurement.HasValue);

    /// <summary>When its sample was taken; null when that was not sent.</summary>
    [JsonIgnore]
    public DateTimeOffset? SampleTime => Drawn ?? (IsDatedByIssue ? null : Time?.Start);

    /// <summary>
    /// When it was taken, for timing a series. Some labs date a result by its analysis, a little after its order's draw.
    /// </summary>
    [JsonIgnore]
    public FactTime Taken =>
        Drawn is { TimeOfDay.Ticks: > 0 } drawn && drawn < When.Start && drawn.AddHours(6) > When.Start
            ? new(drawn)
            : When;

    /// <summary>With the name and the lot of a Device that was sent separately.</summary>
    /// <param name="devices">Current devices by <see cref="DeviceKey"/>.</param>
    public ObservationFact WithDevice(IReadOnlyDictionary<string, DeviceFact>? devices) =>
        DeviceKey is { } key && devices?.GetValueOrDefault(key) is { } device
            ? this with
            {
                Device = device.Name,
                Lot = Lot ?? device.Lot,
            }
            : this;

    /// <summary>Tells a patient's results apart in the tables. It is stored, so it cannot change.</summary>
    public long NumberFor(string patient) => StableId.Number(Origin.Key, Id, patient);

    /// <summary>Its codes and values as a text to compare. Stored ids are made from it, so it cannot change.</summary>
    public string Values() => DxJson.Write(Measurements.Select(measurement => measurement with { Range = null }));

    /// <summary>
    /// Whether this and another patient's result, which share a number, are one result that the lab has given to the
    /// right patient. Labs use numbers again, so it takes a change that also shows the sample to be the same.
    /// </summary>
    public bool Relabels(ObservationFact other, bool isChange)
    {
        var isReissue = other.Rank == StatusRank.Withdrawn && Rank != StatusRank.Withdrawn;
        var hasBothTimes = SampleTime is not null && other.SampleTime is not null;
        var isSameSample = hasBothTimes ? SampleTime == other.SampleTime : Values() == other.Values();
        return isChange && isSameSample && !isReissue;
    }
}
