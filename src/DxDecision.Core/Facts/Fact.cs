using System.Text.Json.Serialization;

namespace DxDecision.Core.Facts;

/// <summary>
/// What one resource says, as sent and free of any pathway, so that a new pathway version can read it afresh.
/// The JSON form of these types is stored: add to it, but rename nothing.
/// </summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "kind")]
[JsonDerivedType(typeof(ObservationFact), "observation")]
[JsonDerivedType(typeof(ConditionFact), "condition")]
[JsonDerivedType(typeof(EstimateFact), "estimate")]
[JsonDerivedType(typeof(PatientFact), "patient")]
[JsonDerivedType(typeof(DeviceFact), "device")]
[JsonDerivedType(typeof(ReportFact), "report")]
[JsonDerivedType(typeof(EncounterFact), "encounter")]
public abstract record Fact
{
    /// <summary>The id that people see; a contained resource is <c>container#id</c>.</summary>
    public required string Id { get; init; }

    /// <summary>Null when the resource has no date, and is dated by its receipt.</summary>
    public FactTime? Time { get; init; }

    /// <summary>
    /// Why nothing in the resource can be trusted, such as a modifier extension or an unreadable date.
    /// </summary>
    public Problem? Problem { get; init; }

    /// <summary>
    /// The order or list that it came in. A later message may send the whole set again, or withdraw it.
    /// </summary>
    public string? Set { get; init; }

    /// <summary>The stored version that the fact came from.</summary>
    [JsonIgnore]
    public FactOrigin Origin { get; init; } = FactOrigin.None;

    [JsonIgnore]
    public FactTime When => Time ?? new FactTime(Origin.FirstReceived);

    /// <summary>How an assessment cites it: <c>Type/id</c>.</summary>
    public string Cite()
    {
        var type = this switch
        {
            ConditionFact => "Condition",
            EstimateFact => "RiskAssessment",
            ReportFact or ObservationFact { IsReport: true } => "DiagnosticReport",
            _ => "Observation",
        };
        return $"{type}/{Id}";
    }
}

/// <param name="Key">The resource's identity.</param>
/// <param name="Arrival">Which of that resource's stored versions, from 1.</param>
/// <param name="HasOriginal">See <see cref="ResourceHistory.HasOriginal"/>.</param>
public sealed record FactOrigin(
    string Key,
    int Arrival,
    string Source,
    DateTimeOffset FirstReceived,
    DateTimeOffset? LastUpdated,
    bool HasOriginal
)
{
    public static FactOrigin None { get; } = new("", 0, "", DateTimeOffset.UnixEpoch, null, false);
}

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
}

/// <summary>A clinician's own pre-test estimates.</summary>
public sealed record EstimateFact : Fact
{
    public required string Status { get; init; }

    public required IReadOnlyList<Prediction> Predictions { get; init; }

    [JsonIgnore]
    public bool StatusCounts => Status is "final" or "amended" or "corrected";
}

/// <summary>Has either a probability strictly between 0 and 1, or a problem.</summary>
public sealed record Prediction(IReadOnlyList<Code> Outcome, double? Probability, Problem? Problem);

public enum Sex
{
    Female,
    Male,
    Other,
}

public sealed record PatientFact : Fact
{
    public FactTime? Born { get; init; }

    public Sex? Sex { get; init; }

    public IReadOnlyList<PatientLink> Links { get; init; } = [];

    /// <summary>A reader says so by leaving <see cref="Born"/> null and setting <see cref="Fact.Problem"/>.</summary>
    [JsonIgnore]
    public bool HasUnreadableBirthDate => Born is null && Problem is not null;
}

/// <param name="Class">Such as inpatient or emergency, in the sender's own code.</param>
public sealed record CareSetting(string? Class, string? Ward);

/// <summary>
/// Without a <see cref="Fact.Time"/>, a stay that results refer to. With one, a movement: where the patient is from
/// then on. A discharge is a movement to no class and no ward.
/// </summary>
public sealed record EncounterFact : Fact
{
    public required CareSetting Setting { get; init; }
}

public sealed record DeviceFact : Fact
{
    /// <summary>The first identifier, else the id.</summary>
    public required string Name { get; init; }

    public string? Lot { get; init; }
}
