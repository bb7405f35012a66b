namespace DxDecision.Core.Facts;

/// <summary>A code in a code system, or an identifier in its namespace. An absent system is the empty string.</summary>
public readonly record struct Code(string System, string Value)
{
    public const string Loinc = "http://loinc.org";
    public const string Snomed = "http://snomed.info/sct";
    public const string Icd10 = "http://hl7.org/fhir/sid/icd-10";
    public const string Icd10Cm = "http://hl7.org/fhir/sid/icd-10-cm";
    public const string Interpretation = "http://terminology.hl7.org/CodeSystem/v3-ObservationInterpretation";

    /// <summary>The system of a name that came with no code. A pathway writes it as <c>text|D-dimer</c>.</summary>
    public const string Text = "text";

    private const int MaxTextLength = 180;

    private static readonly Dictionary<string, string> Spellings = new (string System, string[] Names)[]
    {
        (Loinc, ["loinc", "loinc.org", "www.loinc.org", "LN", "urn:oid:2.16.840.1.113883.6.1"]),
        (Snomed, ["snomed", "snomed.info/sct", "snomed.info", "SCT", "urn:oid:2.16.840.1.113883.6.96"]),
        (Icd10, ["icd10", "hl7.org/fhir/sid/icd-10", "urn:oid:2.16.840.1.113883.6.3"]),
        (Icd10Cm, ["icd10cm", "hl7.org/fhir/sid/icd-10-cm", "urn:oid:2.16.840.1.113883.6.90"]),
        (
            Interpretation,
            [
                "interpretation",
                "terminology.hl7.org/CodeSystem/v3-ObservationInterpretation",
                "terminology.hl7.org/CodeSystem/v2-0078",
                "hl7.org/fhir/v2/0078",
                "hl7.org/fhir/v3/ObservationInterpretation",
                "HL70078",
            ]
        ),
    }
        .SelectMany(entry => entry.Names, (entry, name) => (name, entry.System))
        .ToDictionary(pair => pair.name, pair => pair.System, StringComparer.OrdinalIgnoreCase);

    /// <summary>Maps short names and common misspellings of the well-known systems to their URIs.</summary>
    public static Code Of(string? system, string value)
    {
        var written = system?.Trim() ?? "";
        var scheme = written.IndexOf("://", StringComparison.Ordinal);
        var bare = (scheme < 0 ? written : written[(scheme + 3)..]).TrimEnd('/');
        return written == Text ? OfText(value) : new(Spellings.GetValueOrDefault(bare, written), value.Trim());
    }

    /// <summary>
    /// Stands for a test or a diagnosis that was sent as words alone. Case and spacing are ignored, and the words are
    /// cut short enough for the intake report to list them whole.
    /// </summary>
    public static Code OfText(string words)
    {
        var parts = words.Split(default(char[]), StringSplitOptions.RemoveEmptyEntries);
        var plain = string.Join(' ', parts).ToLowerInvariant();
        return new(Text, Problem.Cut(plain, MaxTextLength).TrimEnd());
    }

    /// <summary>Reads <c>system|code</c>; null without a bar or without a code.</summary>
    public static Code? Parse(string text) =>
        text.Split('|', 2) is [var system, var value] && !string.IsNullOrWhiteSpace(value) ? Of(system, value) : null;

    /// <summary>Leaves out the system, which is long and seldom differs.</summary>
    public override int GetHashCode() => Value?.GetHashCode(StringComparison.Ordinal) ?? 0;

    public override string ToString() => $"{System}|{Value}";
}
