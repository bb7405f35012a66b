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
[JsonDerivedType(typeof(SpecimenFact), "specimen")]
[JsonDerivedType(typeof(MoveFact), "move")]
[JsonDerivedType(typeof(VerdictFact), "verdict")]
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

    /// <summary>The visit's number, or <c>Encounter/id</c>. See <see cref="Visits"/>.</summary>
    public string? Visit { get; init; }

    /// <summary>The number of the account that the visit is billed to.</summary>
    public string? Account { get; init; }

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
            VerdictFact => VerdictFact.Type,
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

/// <param name="Class">Such as inpatient or emergency, in the sender's own code.</param>
public sealed record CareSetting(string? Class, string? Ward);

/// <summary>
/// Without a <see cref="Fact.Time"/>, a stay that results refer to. With one, a movement: where the patient is from
/// then on. A discharge is a movement to no class and no ward.
/// </summary>
public sealed record EncounterFact : Fact
{
    public required CareSetting Setting { get; init; }

    /// <summary>When a stay began.</summary>
    public FactTime? Began { get; init; }

    /// <summary>When a stay ended.</summary>
    public FactTime? Ended { get; init; }
}

/// <summary>A Specimen that was sent apart from its results.</summary>
public sealed record SpecimenFact : Fact
{
    public IReadOnlyList<Code> Identifiers { get; init; } = [];

    public LabNotes? Notes { get; init; }

    public bool IsSpecimenOf(ObservationFact result) =>
        (result.Specimen == Id && result.Origin.Source == Origin.Source)
        || Identifiers.Any(identifier => identifier.ToString() == result.Specimen);
}

/// <summary>An account or a visit was moved from one patient to another. Each of the two has such a fact.</summary>
public sealed record MoveFact : Fact
{
    /// <summary>It is no longer this patient's.</summary>
    public required bool HasLeft { get; init; }

    /// <summary>The times of results that may belong to it, but could not follow because they do not say.</summary>
    public IReadOnlyList<FactTime> Unplaced { get; init; } = [];

    /// <summary>Whether a result belongs to what was moved; null if it does not say.</summary>
    public bool? Covers(Fact result)
    {
        if (Account is not null && result.Account is not null)
        {
            return Account == result.Account;
        }

        var namesVisit = result.Visit?.StartsWith(Visits.EncounterPrefix, StringComparison.Ordinal) == false;
        return Visit is not null && namesVisit ? Visit == result.Visit : null;
    }
}

public sealed record DeviceFact : Fact
{
    /// <summary>The first identifier, else the id.</summary>
    public required string Name { get; init; }

    public string? Lot { get; init; }
}
