using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Fhir.Bodies;

namespace DxDecision.Fhir.Resources;

/// <summary>Reads what a lab says beside a value: notes, a reference range, and the state of the specimen.</summary>
internal static class NoteReader
{
    public static LabNotes? Comments(Node resource, DoubtWords words)
    {
        // STU3 has one `comment` where R4 has notes.
        if (!resource["note"].Exists && !resource["comment"].Exists)
        {
            return null;
        }

        var notes = resource["note"].Items().Append(resource["comment"]);
        var texts = notes.Select(note =>
            UnreadableException.Catch(() => note.IsObject ? note["text"].Text : note.Text).Value
        );
        return LabNotes.OfComments(texts, words);
    }

    /// <summary>A report's conclusion, which is kept only if it casts doubt on the report's results.</summary>
    public static LabNotes? Conclusion(Node report, DoubtWords words) =>
        report["conclusion"].Exists
        && LabNotes.OfComments([UnreadableException.Catch(() => report["conclusion"].Text).Value], words)
            is { DoubtWords: not null } notes
            ? notes
            : null;

    public static LabNotes? OfSpecimen(Node specimen, DoubtWords words)
    {
        var status = Elements.StatusOrBlank(specimen);
        var rejection = status is "unsatisfactory" or "entered-in-error" ? status : null;
        var conditions = specimen["condition"]
            .Items()
            .Select(one => UnreadableException.Catch(one, Elements.Concept).Value);
        return LabNotes.Join(
            LabNotes.OfSpecimen(rejection, [.. conditions.OfType<Concept>()], words),
            Comments(specimen, words)
        );
    }

    public static SpecimenFact Specimen(Node specimen, string id, ReadSettings settings) =>
        new()
        {
            Id = id,
            Identifiers =
            [
                .. Elements.Identifiers(specimen["identifier"]),
                .. Elements.Identifiers(specimen["accessionIdentifier"]),
            ],
            Notes = OfSpecimen(specimen, settings.DoubtWords),
        };

    /// <summary>The normal range as text, with its unit if that is not the value's. A flaw in it loses only the range.</summary>
    public static string? Range(Node holder, Measurement value)
    {
        if (!holder["referenceRange"].Exists)
        {
            return null;
        }

        string? Read()
        {
            var range = holder["referenceRange"].Items().Find(IsNormal);
            var ends = (Low: range["low"]["value"].Text, High: range["high"]["value"].Text);
            var end = ends.High is null ? range["low"] : range["high"];
            var unit = end["unit"].Text ?? end["code"].Text;
            var suffix = unit is null || unit == value.Unit || unit == value.UnitCode ? "" : $" {unit}";
            return ends switch
            {
                (null, null) => range["text"].Text,
                (null, var high) => $"<={high}{suffix}",
                (var low, null) => $">={low}{suffix}",
                var (low, high) => $"{low}-{high}{suffix}",
            };
        }

        return Elements.Label(UnreadableException.Catch(Read).Value);
    }

    // Other types are a therapeutic or a critical range.
    private static bool IsNormal(Node range) =>
        Elements.Concept(range["type"]) is not { } type
        || type.Codes.Select(code => code.Value)
            .Concat(type.Words)
            .Any(name =>
                name.StartsWith("normal", StringComparison.OrdinalIgnoreCase)
                || name.StartsWith("reference", StringComparison.OrdinalIgnoreCase)
            );
}
