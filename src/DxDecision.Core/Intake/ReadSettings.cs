namespace DxDecision.Core.Intake;

/// <summary>How a sender writes <c>RiskAssessment.prediction.probabilityDecimal</c>. R4 says percent; its examples look like fractions.</summary>
public enum RiskScale
{
    Percent,
    Fraction,
}

/// <summary>What the operator has said about one sender.</summary>
public sealed record ReadSettings
{
    public const string DefaultSource = "default";

    public string Source { get; init; } = DefaultSource;

    /// <summary>Keeps this sender's patient ids apart from other senders', as <c>namespace:id</c>.</summary>
    public string? PatientNamespace { get; init; }

    /// <summary>The zone of zoneless times, and of calendar days. Without one, zoneless times are UTC and days are as written.</summary>
    public TimeZoneInfo? Zone { get; init; }

    /// <summary>The URL of an Observation extension that holds the reagent lot.</summary>
    public string? LotExtension { get; init; }

    public RiskScale? RiskScale { get; init; }

    /// <summary>The id under which a patient of this sender is stored, given the sender's own id or identifier.</summary>
    public string PatientKey(string sent) => PatientNamespace is { } space ? $"{space}:{sent}" : sent;
}
