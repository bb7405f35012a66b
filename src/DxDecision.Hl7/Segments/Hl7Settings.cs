namespace DxDecision.Hl7.Segments;

/// <summary>What a message means by leaving something out.</summary>
public enum UpdateMode
{
    /// <summary>It holds what has changed. The rest stands.</summary>
    Changes,

    /// <summary>It holds the whole set. What it leaves out is withdrawn.</summary>
    Snapshot,
}

/// <summary>How many acknowledgements a sender gets, and of which kind.</summary>
public enum AnswerMode
{
    /// <summary>Always one: CA or CE where MSH-15 asks for it, else AA or AE.</summary>
    One,

    /// <summary>Always one, and always AA or AE.</summary>
    Original,

    /// <summary>What MSH-15 and MSH-16 ask for: none, one or two.</summary>
    Enhanced,
}

/// <summary>What the operator has said about one sender's HL7 v2. Its messages do not say these things.</summary>
public sealed class Hl7Settings
{
    /// <summary>FHIR identifier systems, by the name or the OID of the assigning authority in PID-3.</summary>
    public Dictionary<string, string> Authorities { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>The authority of a patient id that comes without one.</summary>
    public string? DefaultAuthority { get; set; }

    /// <summary>Values of MSH-11 that count as production besides P, with commas between them.</summary>
    public string? ProcessingIds { get; set; }

    /// <summary>Of an order's OBX segments.</summary>
    public UpdateMode Results { get; set; } = UpdateMode.Changes;

    /// <summary>Of a visit's DG1 segments, when they have neither DG1-20 nor DG1-21.</summary>
    public UpdateMode Diagnoses { get; set; } = UpdateMode.Snapshot;

    public AnswerMode Answers { get; set; } = AnswerMode.One;

    internal bool IsProduction(string? processingId)
    {
        var allowed = $"P,{ProcessingIds}".Split(',', StringSplitOptions.TrimEntries);
        return processingId is null || allowed.Contains(processingId, StringComparer.OrdinalIgnoreCase);
    }
}
