namespace DxDecision.Fhir.Bodies;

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
