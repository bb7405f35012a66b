namespace DxDecision.Storage.Model.Packing;

/// <summary>
/// How <see cref="CompactWriter"/> marks a text or a time: the two low bits of the number with which it begins. All of
/// this is stored, so nothing here may change.
/// </summary>
internal static class CompactFields
{
    public const int KindBits = 2;

    /// <summary>Texts that most feeds send. A row holds the place of one in this list.</summary>
    public static IReadOnlyList<string> CommonTexts { get; } =
    [
        "default",
        "final",
        "preliminary",
        "corrected",
        "amended",
        "http://loinc.org",
        "http://snomed.info/sct",
        "http://terminology.hl7.org/CodeSystem/v3-ObservationInterpretation",
        "text",
        "mmol/L",
        "umol/L",
        "mg/dL",
        "mg/L",
        "g/dL",
        "g/L",
        "U/L",
        "ng/mL",
        "ng/L",
        "ug/L",
        "10*9/L",
        "10*3/uL",
        "EMER",
        "Negative",
        "Positive",
    ];
}

internal enum TextKind
{
    /// <summary>
    /// The rest of the number is a place among the common texts, and then those that the row has given.
    /// </summary>
    Known = 0,

    /// <summary>That many bytes of UTF-8 follow.</summary>
    Utf8 = 1,

    /// <summary>
    /// That many letters, digits, hyphens and underscores follow, in six bits each. Most ids are such.
    /// </summary>
    SixBit = 2,
}

/// <summary>What the rest of the number counts, from the row's last time or else from 1970.</summary>
[Flags]
internal enum TimeKind
{
    WholeSeconds = 0,
    Ticks = 1,

    /// <summary>The offset from UTC is not that of the row's last time. It follows, in minutes.</summary>
    HasNewOffset = 2,
}
