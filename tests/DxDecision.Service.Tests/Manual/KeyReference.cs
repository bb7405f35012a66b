using System.Text.Json.Nodes;

namespace DxDecision.Service.Tests.Manual;

/// <summary>Writes the page of pathway keys from the JSON Schema: one table for each kind of object.</summary>
internal static class KeyReference
{
    private const string Introduction = """
        # Pathway keys

        [Writing a pathway](../pathways.md) explains them, and how to write [codes, ranges, durations and
        ratios](../pathways.md#small-parts). A key in bold is required.
        """;

    private static readonly string[] RangeKeys = ["from", "above", "below", "upTo"];

    public static IEnumerable<string> Lines(JsonNode schema)
    {
        var shared = schema["$defs"].AsObject();
        Queue<(string Path, JsonNode Schema)> objects = new([("", schema)]);
        foreach (var (name, definition) in shared.Where(definition => definition.Value["properties"] is not null))
        {
            objects.Enqueue((name, definition));
        }

        List<string> lines = [Introduction];
        HashSet<string> shown = [];
        while (objects.TryDequeue(out var parent))
        {
            lines.AddRange(["", $"## {(parent.Path.Length == 0 ? "The file" : parent.Path)}"]);
            List<string> rows = [];
            List<string> repeated = [];
            var required = parent.Schema["required"]?.AsArray().GetValues<string>().ToList() ?? [];
            foreach (var (key, value) in parent.Schema["properties"].AsObject())
            {
                var name = required.Contains(key) ? $"**`{key}`**" : $"`{key}`";
                if (!shown.Add(key + value.ToJsonString()))
                {
                    repeated.Add(name);
                    continue;
                }

                var definition = value["$ref"] is { } reference ? shared[NameOf(reference)] : null;
                rows.Add(
                    Markdown.Row(name, Takes(value), (string)(value["description"] ?? definition?["description"]))
                );
                if (ObjectIn(value) is { } child)
                {
                    objects.Enqueue(($"{parent.Path}.{key}".TrimStart('.'), child));
                }
            }

            lines.AddRange(rows.Count == 0 ? [] : [.. Markdown.Table("Key", "Takes", "Notes"), .. rows]);
            lines.AddRange(repeated.Count == 0 ? [] : ["", $"As above: {string.Join(", ", repeated)}."]);
        }

        return lines;
    }

    private static string NameOf(JsonNode reference) => ((string)reference).Split('/')[^1];

    private static bool IsRange(JsonNode schema) =>
        schema["properties"] is JsonObject keys && keys.All(key => RangeKeys.Contains(key.Key));

    private static JsonNode ObjectIn(JsonNode schema) =>
        (schema["anyOf"]?.AsArray().ToList() ?? [schema["items"] ?? schema]).Find(form =>
            form["properties"] is not null && !IsRange(form)
        );

    private static string Takes(JsonNode schema) =>
        schema switch
        {
            _ when schema["$ref"] is { } reference => NameOf(reference),
            _ when schema["const"] is { } only => $"`{only}`",
            _ when schema["enum"] is JsonArray choices => Markdown.Codes(choices.GetValues<string>()),
            _ when schema["type"] is null && schema["anyOf"] is JsonArray forms => string.Join(
                " or ",
                forms.Select(Takes)
            ),
            _ when schema["items"] is { } item => $"list of {Takes(item)}",
            _ when schema["type"] is JsonArray => "value",
            _ when IsRange(schema) => "range",
            _ => (string)schema["type"],
        };
}
