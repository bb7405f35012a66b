namespace DxDecision.Fhir;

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
}

/// <summary>Input past these is refused.</summary>
public static class FhirLimits
{
    /// <summary>As sent, and again after decompression.</summary>
    public const int BodyBytes = 64 * 1024 * 1024;

    /// <summary>Levels of JSON or XML.</summary>
    public const int Depth = 64;

    /// <summary>Bundle entries, contained resources and NDJSON lines in one message.</summary>
    public const int Entries = 100_000;

    /// <summary>Items of any other list that is read, such as codings, components or identifiers.</summary>
    public const int ListItems = 1_000;

    /// <summary>Characters in a resource id, or in a patient's identifier with its system.</summary>
    public const int IdLength = 400;
}
