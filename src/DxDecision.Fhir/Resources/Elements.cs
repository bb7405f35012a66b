using DxDecision.Core.Facts;
using DxDecision.Fhir.Bodies;

namespace DxDecision.Fhir.Resources;

/// <summary>Reads FHIR's small data types.</summary>
internal static class Elements
{
    private const int LabelLength = 120;
    private const int TextLength = 500;

    /// <summary>The codings of a CodeableConcept, or a lone Coding.</summary>
    public static List<Code> Codes(Node concept)
    {
        var codings = Codings(concept);
        List<Code> codes = new(codings.Count);
        foreach (var coding in codings)
        {
            if (coding["code"].Text is { } code)
            {
                codes.Add(Code.Of(Cut(coding["system"].Text), Problem.Cut(code, TextLength)));
            }
        }

        return codes;
    }

    /// <summary>What names a test or a diagnosis: its codings or, when it has none, its words.</summary>
    public static List<Code> CodesOrText(Node concept)
    {
        var codes = Codes(concept);
        if (codes.Count > 0)
        {
            return codes;
        }

        var worded = UnreadableException.Catch(concept, Concept).Value;
        return worded is { Words: [var words, ..] } ? [Code.OfText(words)] : [];
    }

    /// <summary>One or more CodeableConcepts, or plain text; null when they say nothing.</summary>
    public static Concept? Concept(Node node)
    {
        if (!node.Exists)
        {
            return null;
        }

        var concepts = node.Items();
        List<Code> codes = [.. concepts.SelectMany(Codes)];
        List<string> words =
        [
            .. concepts
                .SelectMany(concept =>
                    Codings(concept)
                        .Select(coding => coding["display"].Text)
                        .Prepend(concept.IsObject ? concept["text"].Text : concept.Text)
                )
                .Select(Cut)
                .OfType<string>()
                .Distinct(),
        ];
        return codes.Count + words.Count == 0 ? null : new(codes, words);
    }

    public static IReadOnlyList<Code> Identifiers(Node identifiers)
    {
        if (!identifiers.Exists)
        {
            return [];
        }

        List<Code> found = [];
        foreach (var identifier in identifiers.Items())
        {
            if (Core.Facts.Identifiers.Whole(identifier["value"].Text) is { } value)
            {
                found.Add(new(identifier["system"].Text ?? "", value));
            }
        }

        return found;
    }

    /// <summary>
    /// A patient's identifiers, with those of the type MR first, since lists show the first as the hospital number.
    /// </summary>
    public static IEnumerable<Code> RecordNumbersFirst(Node identifiers)
    {
        static bool IsRecordNumber(Node identifier) =>
            UnreadableException
                .Catch(() =>
                    Codes(identifier["type"]).Exists(code => code.Value == "MR") && identifier["use"].Text != "old"
                )
                .Value;

        return identifiers.Items().OrderByDescending(IsRecordNumber).SelectMany(Identifiers);
    }

    public static Code? FirstIdentifier(Node identifiers) => Identifiers(identifiers) is [var first, ..] ? first : null;

    /// <summary>Leaves out those marked <c>old</c>, which may be another's by now.</summary>
    public static List<Code> CurrentIdentifiers(Node identifiers)
    {
        static bool IsOld(Node identifier) => UnreadableException.Catch(() => identifier["use"].Text).Value == "old";

        return [.. identifiers.Items().Where(identifier => !IsOld(identifier)).SelectMany(Identifiers)];
    }

    /// <summary>A lot, device, site or severity, short enough to be part of a database key.</summary>
    public static string? Label(string? text) => text is null ? null : Problem.Cut(text, LabelLength);

    public static string? Cut(string? text) => text is null ? null : Problem.Cut(text, TextLength);

    public static string Status(Node resource) => Label(resource["status"].Text)?.ToLowerInvariant() ?? "";

    /// <summary>Blank also when it cannot be read.</summary>
    public static string StatusOrBlank(Node resource) => UnreadableException.Catch(resource, Status).Value ?? "";

    /// <summary>
    /// A modifier extension changes what an element means, so one that is not understood makes it unusable.
    /// </summary>
    public static Problem? Modifier(Node element)
    {
        if (element["modifierExtension"].Items() is not [var first, ..])
        {
            return null;
        }

        var stated = $"{Cut(first["url"].Text)} {Concept(first.Choice("value"u8))}";
        return new(Reasons.ModifierExtension, $"A modifier extension may change its meaning: {stated}".TrimEnd());
    }

    /// <summary>It has the security label, or the tag, of test data.</summary>
    public static bool IsTestData(Node resource) =>
        resource["meta"].Exists
        && UnreadableException
            .Catch(resource["meta"], meta =>
                meta["security"].Items().Concat(meta["tag"].Items()).Any(label => label["code"].Text == "HTEST")
            )
            .Value;

    private static List<Node> Codings(Node concept) => concept["code"].Exists ? [concept] : concept["coding"].Items();
}
