using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using DxDecision.Core;
using DxDecision.Core.Facts;

namespace DxDecision.Fhir.Output;

/// <summary>Writes the parts of facts as FHIR's small data types.</summary>
internal static class FactElements
{
    private const string Ucum = "http://unitsofmeasure.org";

    /// <summary>One object with the properties of all the parts, and without any element that is empty.</summary>
    public static JsonObject Joined(params object[] parts)
    {
        JsonObject whole = [];
        foreach (var (name, value) in parts.SelectMany(part => ToNode(part).AsObject()))
        {
            if (Pruned(value) is { } kept)
            {
                whole[name] = kept;
            }
        }

        return whole;
    }

    public static string? Time(FactTime? time) =>
        time?.Start.ToString(
            time.Value.Precision switch
            {
                TimePrecision.Year => "yyyy",
                TimePrecision.Month => "yyyy-MM",
                TimePrecision.Day => "yyyy-MM-dd",
                _ => "yyyy-MM-dd'T'HH:mm:ss.FFFFFFzzz",
            },
            CultureInfo.InvariantCulture
        );

    public static string? Instant(DateTimeOffset? time) => time is { } known ? Time(new(known)) : null;

    public static object Identifier(Code code) => new { system = Uri(code.System), value = code.Value };

    public static object? Concept(Concept? concept) =>
        concept is null ? null : Concept(concept.Codes, concept.Words is [var first, ..] ? first : null);

    public static object Concept(IReadOnlyList<Code> codes, string? text = null) =>
        new
        {
            coding = codes
                .Where(code => code.System != Code.Text)
                .Select(code => new { system = Uri(code.System), code = code.Value }),
            text = text ?? codes.FirstOrDefault(code => code.System == Code.Text).Value,
        };

    public static object? Status(string system, string? code) =>
        code is null ? null : Concept([new($"http://terminology.hl7.org/CodeSystem/{system}", code)]);

    /// <summary>The code and the value of an Observation, or of one of its components.</summary>
    public static JsonObject Value(Measurement measurement)
    {
        var named = new
        {
            code = Concept(measurement.Codes, measurement.Codes.Count == 0 ? "unknown" : null),
            interpretation = new[] { Concept(measurement.Interpretation) },
            referenceRange = new[] { new { text = measurement.Range } },
        };
        object Quantity(decimal? value, string? comparator = null) =>
            value is null
                ? new { }
                : new
                {
                    value,
                    comparator,
                    unit = measurement.Unit,
                    system = measurement.UnitCode is null ? null : Ucum,
                    code = measurement.UnitCode,
                };

        object stated = measurement switch
        {
            { Problem: { } problem } => new { dataAbsentReason = new { text = problem.Detail } },
            { Amount: { } amount, Per: { } per } => new
            {
                valueRatio = new
                {
                    numerator = Quantity(amount.Stated, amount.Comparator),
                    denominator = new { value = per },
                },
            },
            { Amount: { Stated: { } value } amount } => new { valueQuantity = Quantity(value, amount.Comparator) },
            { Amount: { } range } => new
            {
                valueRange = new { low = Quantity(range.Low), high = Quantity(range.High) },
            },
            { Answer: { Codes: [], Words: [var text] } } => new
            {
                valueString = $"{text} {measurement.Unit ?? measurement.UnitCode}".TrimEnd(),
            },
            _ => new { valueCodeableConcept = Concept(measurement.Answer) },
        };
        return Joined(named, stated);
    }

    /// <param name="element"><c>onset</c> or <c>abatement</c>.</param>
    public static JsonObject Stated(string element, StatedTime? time)
    {
        static object Years(decimal? value) =>
            new
            {
                value,
                system = Ucum,
                code = "a",
            };

        (string Type, object? Value) choice = time switch
        {
            null => ("String", null),
            { From: not null } when time.From == time.To => ("DateTime", Time(time.From)),
            { From: not null } => ("Period", new { start = Time(time.From), end = Time(time.To) }),
            { Age: { } age } => ("Range", new { low = Years(age.Low), high = Years(age.High) }),
            _ => ("String", "unknown"),
        };
        return new() { [element + choice.Type] = choice.Value is null ? null : ToNode(choice.Value) };
    }

    private static string Uri(string system) => system.Replace(" ", "%20", StringComparison.Ordinal);

    private static JsonNode ToNode(object value) => JsonSerializer.SerializeToNode(value, DxJson.Options)!;

    // FHIR allows no empty string, list or object.
    private static JsonNode? Pruned(JsonNode? node) =>
        node switch
        {
            JsonObject parts => Joined(parts) is { Count: > 0 } kept ? kept : null,
            JsonArray items => items.Select(Pruned).OfType<JsonNode>().ToArray() is [_, ..] kept
                ? new JsonArray(kept)
                : null,
            _ => $"{node}".Length == 0 ? null : node!.DeepClone(),
        };
}
