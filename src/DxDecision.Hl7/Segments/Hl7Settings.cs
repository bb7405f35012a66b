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

/// <summary>Which repeats of OBX-18 name an analyser. Senders fill them in different ways.</summary>
public enum DeviceName
{
    /// <summary>The second, else the first: a model, and then its serial number.</summary>
    Serial,

    /// <summary>The first: a module, and then the line that it shares with others.</summary>
    First,

    /// <summary>The first three together.</summary>
    Whole,
}

/// <summary>What the operator has said about one sender's HL7 v2. Its messages do not say these things.</summary>
public sealed class Hl7Settings
{
    /// <summary>FHIR identifier systems, by the name or the OID of the assigning authority in PID-3.</summary>
    public Dictionary<string, string> Authorities { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>The authority of a patient id that comes without one.</summary>
    public string? DefaultAuthority { get; set; }

    /// <summary>A patient id that comes without an authority takes the sending facility of MSH-4 as one.</summary>
    public bool AuthorityFromFacility { get; set; }

    /// <summary>The kinds of patient id, such as PI, whose numbers overlap with others'; with commas between them.</summary>
    public string? SeparateIdKinds { get; set; }

    public DeviceName Device { get; set; } = DeviceName.Serial;

    /// <summary>Values of MSH-11 that count as production besides P, with commas between them.</summary>
    public string? ProcessingIds { get; set; }

    /// <summary>Of an order's OBX segments.</summary>
    public UpdateMode Results { get; set; } = UpdateMode.Changes;

    /// <summary>Of a visit's DG1 segments, when they have neither DG1-20 nor DG1-21.</summary>
    public UpdateMode Diagnoses { get; set; } = UpdateMode.Snapshot;

    public AnswerMode Answers { get; set; } = AnswerMode.One;

    /// <summary>An account's or a visit's number must never pass for the record number with the same digits.</summary>
    internal bool IsSeparate(string? kind) =>
        kind is "AN" or "VN"
        || SeparateIdKinds?.Split(',', StringSplitOptions.TrimEntries).Contains(kind, StringComparer.OrdinalIgnoreCase)
            == true;

    internal bool IsProduction(string? processingId)
    {
        var allowed = $"P,{ProcessingIds}".Split(',', StringSplitOptions.TrimEntries);
        return processingId is null || allowed.Contains(processingId, StringComparer.OrdinalIgnoreCase);
    }
}
