using System.Text.Json;
using System.Text.Json.Nodes;

namespace DxDecision.Service.Tests.Manual;

/// <summary>Writes the page of routes from the OpenAPI document.</summary>
internal static class RouteReference
{
    private const string Introduction = """
        # Routes

        A running service has the same at `/docs`, with the schemas. A request that changes something names its person
        in `by`, unless the caller has a credential. See also [rights](../security.md#rights) and the
        [filters](../quality.md#filters).
        """;

    private static readonly string[] Filters = "from to lot device site sex level method maturing".Split(' ');

    public static IEnumerable<string> Lines(JsonNode document)
    {
        var routes =
            from path in document["paths"].AsObject().OrderBy(path => path.Key, StringComparer.Ordinal)
            from method in path.Value.AsObject()
            group Row($"{method.Key.ToUpperInvariant()} {path.Key}", method.Value, document) by (string)
                method.Value["tags"][0];
        return routes
            .OrderBy(topic => topic.Key, StringComparer.OrdinalIgnoreCase)
            .SelectMany(
                IEnumerable<string> (topic) =>
                    ["", $"## {topic.Key}", .. Markdown.Table("Route", "Right", "Does", "Takes"), .. topic]
            )
            .Prepend(Introduction);
    }

    private static string Row(string route, JsonNode operation, JsonNode document)
    {
        var rights = ((string)operation["description"])?.Split("Needs the right ") is [_, var needed]
            ? needed.TrimEnd('.')
            : "Open";
        var takes = $"{Query(operation)} {Body(operation, document)}".Trim();
        return Markdown.Row($"`{route}`", rights, (string)operation["summary"], takes);
    }

    private static string Query(JsonNode operation)
    {
        var names = (operation["parameters"]?.AsArray() ?? [])
            .Where(parameter => (string)parameter["in"] == "query")
            .Select(parameter => JsonNamingPolicy.CamelCase.ConvertName((string)parameter["name"]))
            .ToList();
        return Filters.All(names.Contains)
            ? $"Filters, {Markdown.Codes(names.Except(Filters))}".TrimEnd(',', ' ')
            : Markdown.Codes(names);
    }

    private static string Body(JsonNode operation, JsonNode document)
    {
        var reference = (string)operation["requestBody"]?["content"]["application/json"]?["schema"]?["$ref"];
        var schema = reference is null ? null : document["components"]["schemas"][reference.Split('/')[^1]];
        return schema?["properties"] is JsonObject fields
            ? $"`{{{string.Join(", ", fields.Select(field => field.Key))}}}`"
            : "";
    }
}
