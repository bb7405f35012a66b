using System.Globalization;
using System.Text.Json.Nodes;

namespace DxDecision.Testing;

/// <summary>Small FHIR resources, and a pathway for them. Its figures are round numbers, not clinical ones.</summary>
public static class Make
{
    public const string Noon = "2026-03-01T12:00:00Z";

    public const string Pathway = """
        id: example
        title: Suspected example disease
        condition: [snomed|59282003, icd10|I26*]
        episode: 7d
        pretest:
          rules:
            - when: { observation: { codes: ["urn:example:score|wells"], above: 6 } }
              probability: 0.49
            - probability: 0.15
          modifiers:
            - when: { sex: female, age: { from: 65 } }
              oddsRatio: 1.5
            - when: { condition: [icd10|C*] }
              oddsRatio: 2
        thresholds: { test: 0.03, treat: 0.85 }
        tests:
          - id: marker
            codes: [loinc|48065-7]
            unit: ng/mL
            cutoff: { from: 500 }
            intervals:
              - { below: 250, lr: 0.05 }
              - { from: 250, below: 500, lr: 0.1 }
              - { from: 500, below: 2500, lr: 1 }
              - { from: 2500, lr: 5 }
            variants:
              - when: { age: { from: 75 } }
                cutoff: { from: 750 }
          - id: scan
            codes: [loinc|36147-7]
            sensitivity: 0.83
            specificity: 0.96
            group: imaging
          - id: ultrasound
            codes: ["urn:example:lab|ultrasound"]
            lrPositive: 6
            lrNegative: 0.1
            group: imaging
        reference:
          within: 90d
          observations: [loinc|11268-0]
        """;

    public static string Day(double daysAfterNoon) =>
        DateTimeOffset
            .Parse(Noon, CultureInfo.InvariantCulture)
            .AddDays(daysAfterNoon)
            .UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture);

    public static JsonObject Coded(string code) =>
        code.Split('|') is [var system, var value]
            ? new() { ["coding"] = new JsonArray(new JsonObject { ["system"] = system, ["code"] = value }) }
            : Coded($"http://loinc.org|{code}");

    public static JsonObject Result(string id, string patient, string code, string time = Noon) =>
        new JsonObject
        {
            ["resourceType"] = "Observation",
            ["status"] = "final",
            ["code"] = Coded(code),
            ["subject"] = new JsonObject { ["reference"] = $"Patient/{patient}" },
            ["effectiveDateTime"] = time,
            ["id"] = id,
        }.With("{}");

    public static JsonObject Number(
        string id,
        string patient,
        string code,
        decimal value,
        string unit = null,
        string time = Noon
    ) =>
        Result(id, patient, code, time)
            .With("valueQuantity", new JsonObject { ["value"] = value, ["unit"] = unit }.With("{}"));

    public static JsonObject Marker(string id, string patient, decimal value, string time = Noon) =>
        Number(id, patient, "48065-7", value, "ng/mL", time);

    public static JsonObject Answer(string id, string patient, string code, string answer, string time = Noon) =>
        Result(id, patient, code, time).With("valueString", answer);

    public static JsonObject Scan(string id, string patient, string answer, string time = Noon) =>
        Answer(id, patient, "36147-7", answer, time);

    public static JsonObject Diagnosis(
        string id,
        string patient,
        string status,
        string time = null,
        string code = "http://snomed.info/sct|59282003"
    ) =>
        new()
        {
            ["resourceType"] = "Condition",
            ["id"] = id,
            ["verificationStatus"] = Coded($"http://terminology.hl7.org/CodeSystem/condition-ver-status|{status}"),
            ["code"] = Coded(code),
            ["subject"] = new JsonObject { ["reference"] = $"Patient/{patient}" },
            ["recordedDate"] = time ?? Day(1),
        };

    public static JsonObject Patient(string id, string born = "1980-01-01", string sex = "male") =>
        new JsonObject
        {
            ["resourceType"] = "Patient",
            ["id"] = id,
            ["birthDate"] = born,
            ["gender"] = sex,
        }.With("{}");

    public static JsonObject Device(string id, string lot) =>
        new()
        {
            ["resourceType"] = "Device",
            ["id"] = id,
            ["lotNumber"] = lot,
        };

    public static JsonObject Bundle(string type, params IEnumerable<JsonNode> items) =>
        new()
        {
            ["resourceType"] = "Bundle",
            ["type"] = type,
            ["entry"] = new JsonArray([
                .. items.Select(item =>
                    item["resourceType"] is null ? item.DeepClone() : new JsonObject { ["resource"] = item.DeepClone() }
                ),
            ]),
        };

    public static JsonObject Json(string text) => JsonNode.Parse(text.Replace('\'', '"')).AsObject();

    /// <summary>A copy with some fields laid over it, written with single quotes. Null removes a field.</summary>
    public static JsonObject With(this JsonObject resource, string fields) =>
        new(
            resource
                .Concat(Json(fields))
                .GroupBy(field => field.Key, (name, same) => KeyValuePair.Create(name, same.Last().Value?.DeepClone()))
                .Where(field => field.Value is not null)
        );

    public static JsonObject With(this JsonObject resource, string name, JsonNode value)
    {
        var copy = resource.DeepClone().AsObject();
        copy[name] = value;
        return copy;
    }

    public static JsonObject Version(this JsonObject resource, int version) =>
        resource.With($"{{ 'meta': {{ 'versionId': '{version}' }} }}");

    public static JsonObject On(this JsonObject result, string device) =>
        result.With("device", new JsonObject { ["reference"] = $"Device/{device}" });

    public static JsonObject MergedInto(this JsonObject patient, string other) =>
        patient.With($"{{ 'link': [{{ 'type': 'replaced-by', 'other': {{ 'reference': 'Patient/{other}' }} }}] }}");

    public static string Text(object body) => body is JsonNode node ? node.ToJsonString() : (string)body;

    public static string Lines(IEnumerable<object> resources) => string.Join('\n', resources.Select(Text));

    /// <summary>
    /// The 225 patients of the laparotomy cohort: two results and a confirmed or refuted diagnosis each.
    /// </summary>
    public static IEnumerable<JsonObject> Laparotomy() =>
        Repository
            .Cohort("laparotomy_ddimer.csv")
            .SelectMany(
                (row, i) =>
                    new[]
                    {
                        Number(
                            $"d{i}",
                            $"p{i}",
                            "48065-7",
                            decimal.Parse(row["ddimer"], CultureInfo.InvariantCulture),
                            "ug/mL"
                        ),
                        Number(
                            $"l{i}",
                            $"p{i}",
                            "urn:example:lab|log-leukocytes",
                            decimal.Parse(row["log_leukocyte"], CultureInfo.InvariantCulture)
                        ),
                        Diagnosis(
                            $"c{i}",
                            $"p{i}",
                            row["group"] == "needed" ? "confirmed" : "refuted",
                            code: "urn:example:dx|laparotomy"
                        ),
                    }
            );
}
