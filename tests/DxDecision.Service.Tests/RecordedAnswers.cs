using System.IO.Compression;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace DxDecision.Service.Tests;

/// <summary>What a release answered from a store that it wrote. See <c>tests/stores/write</c>.</summary>
/// <param name="Key">Opens the store; empty for one that has no keys.</param>
/// <param name="Answers">By route.</param>
internal sealed record RecordedAnswers(DateTimeOffset At, string Key, Dictionary<string, JsonNode> Answers)
{
    // Figures that are worked out on reading may differ in their last digits between processors.
    private const double Tolerance = 1e-9;

    public static RecordedAnswers Of(string release, Store store)
    {
        var name = store == Store.Sqlite ? "sqlite.answers.json.gz" : "postgres.answers.json.gz";
        using var file = File.OpenRead(Repository.File($"tests/stores/{release}/{name}"));
        using var json = new GZipStream(file, CompressionMode.Decompress);
        return JsonSerializer.Deserialize<RecordedAnswers>(json, JsonSerializerOptions.Web);
    }

    /// <summary>Where an answer no longer says what the release's did. It may have more fields.</summary>
    /// <param name="mayGrow">The names of the lists that may have more items, at their end.</param>
    public static IEnumerable<string> Differences(JsonNode then, JsonNode now, params string[] mayGrow)
    {
        switch (then, now)
        {
            case (JsonObject before, JsonObject after):
                return before.SelectMany(field =>
                    after.TryGetPropertyValue(field.Key, out var value)
                        ? Differences(field.Value, value, mayGrow)
                        : [$"{before.GetPath()}.{field.Key} is missing"]
                );
            case (JsonArray { Parent: JsonObject } before, JsonArray) when before.GetPropertyName() == "explanation":
                // It is worded on reading, from the figures that are compared beside it.
                return [];
            case (JsonArray before, JsonArray after):
                var isLog = before.Parent is JsonObject && mayGrow.Contains(before.GetPropertyName());
                return after.Count == before.Count || (isLog && after.Count > before.Count)
                    ? InOrder(before)
                        .Zip(InOrder(after))
                        .SelectMany(pair => Differences(pair.First, pair.Second, mayGrow))
                    : [$"{before.GetPath()} had {before.Count} items, and has {after.Count}"];
            default:
                return IsSame(then, now) ? [] : [$"{(then ?? now).GetPath()} was {then}, and is {now}"];
        }
    }

    /// <summary>Asks each of the routes again, and fails with what differs.</summary>
    public async Task CheckAsync(TestService service, Func<string, bool> isAsked, params string[] mayGrow)
    {
        var routes = Answers.Keys.Where(isAsked).ToList();
        Assert.NotEmpty(routes);
        List<string> differences = [];
        foreach (var route in routes)
        {
            var found = Differences(Answers[route], await service.GetAsync(route), mayGrow);
            differences.AddRange(found.Take(10).Select(difference => $"{route}: {difference}"));
        }

        Assert.True(differences.Count == 0, string.Join('\n', differences));
    }

    // The database decides the order of an audit entry's patients, and of the intake report's equal counts.
    private static IEnumerable<JsonNode> InOrder(JsonArray list) =>
        list.Parent is JsonObject && list.GetPropertyName() is "patients" or "outcomes"
            ? list.OrderBy(item => item.ToJsonString(), StringComparer.Ordinal)
            : list;

    private static bool IsSame(JsonNode then, JsonNode now) =>
        (then?.GetValueKind(), now?.GetValueKind()) is (JsonValueKind.Number, JsonValueKind.Number)
            ? Math.Abs((double)then - (double)now) <= Tolerance * Math.Abs((double)then)
            : JsonNode.DeepEquals(then, now);
}
