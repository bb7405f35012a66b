using System.Net;
using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests.Incidents;

/// <summary>Assays with no cutoff and no pathway, each result from a patient of its own, five an hour.</summary>
internal static class Chemistry
{
    public const string File = """
        id: chemistry
        title: Routine chemistry
        assays:
          - { id: albumin, codes: [loinc|1751-7], unit: g/L, allowableBias: 20% }
          - { id: calcium, codes: [loinc|17861-6], unit: mg/dL, allowableBias: 2% }
          - { id: urea, codes: [loinc|3094-0], unit: mg/dL }
        """;

    public static readonly Analyte Albumin = new("1751-7", "g/L", 40, 0.1, 35, 50);
    public static readonly Analyte Calcium = new("17861-6", "mg/dL", 9.4, 0.045, 8.5, 10.2);
    public static readonly Analyte Urea = new("3094-0", "mg/dL", 15, 0.2, 7, 20);

    public static string TimeOf(int place) => Day(place / 120.0);

    /// <summary>The result at place 7 is of the patient <c>p7</c>.</summary>
    public static IEnumerable<JsonObject> Results(
        this Analyte analyte,
        int from,
        int count,
        double factor = 1,
        string lot = "A"
    )
    {
        var random = new Random(from);
        yield return Device($"d-{lot}", lot).With("{ 'identifier': [{ 'value': 'SN' }] }");
        for (var place = from; place < from + count; place++)
        {
            var value = factor * LogNormal.Sample(random, Math.Log(analyte.Level), analyte.Spread);
            yield return analyte.Result($"p{place}", place, value).On($"d-{lot}");
        }
    }

    public static JsonObject Result(this Analyte analyte, string patient, int place, double value) =>
        Number(
                $"{analyte.Code}-{place}",
                patient,
                analyte.Code,
                Math.Round((decimal)value, 1),
                analyte.Unit,
                TimeOf(place)
            )
            .With(
                $"{{ 'referenceRange': [{{ 'low': {{ 'value': {analyte.Low} }}, 'high': {{ 'value': {analyte.High} }} }}] }}"
            );

    public static async Task<TestService> StartAsync(params IEnumerable<JsonObject>[] feed)
    {
        var service = await TestService.StartAsync(Store.Sqlite, File);
        await service.TakeAsync(feed);
        return service;
    }

    public static async Task TakeAsync(this TestService service, params IEnumerable<JsonObject>[] feed)
    {
        await service.SendAsync(Lines(feed.SelectMany(part => part)));
        await service.MonitoredAsync();
    }

    public static async Task<JsonNode> IncidentAsync(this TestService service) =>
        Assert.Single((await service.GetAsync("incidents")).AsArray());

    public static async Task<List<JsonNode>> RecallAsync(this TestService service, JsonNode incident) =>
        [.. (await service.GetAsync($"incidents/{incident["id"]}/recall")).AsArray()];

    public static int PlaceOf(JsonNode entry) => int.Parse($"{entry["patient"]}"[1..], null);

    /// <summary>Sends a signed change, and gives the answer whatever its status.</summary>
    public static async Task<(HttpStatusCode Status, JsonNode Body)> TryAsync(
        this TestService service,
        string method,
        string route,
        string fields
    )
    {
        var signed = method == "PUT" ? "'by': 'QA lead'" : LowLot.Signed;
        using var request = new HttpRequestMessage(new(method), $"/api/v1/{route}")
        {
            Content = TestService.Body(Json($"{{ {signed} }}").With($"{{ {fields} }}"), "application/json"),
        };
        using var response = await service.Http.SendAsync(request);
        return (response.StatusCode, JsonNode.Parse(await response.Content.ReadAsStringAsync()));
    }

    public static async Task<JsonNode> ChangeAsync(
        this TestService service,
        string method,
        string route,
        string fields = ""
    )
    {
        var (status, body) = await service.TryAsync(method, route, fields);
        Assert.True(status == HttpStatusCode.OK, $"{status}: {body}");
        return body;
    }

    /// <summary>A page's words, without its markup.</summary>
    public static async Task<string> TextAsync(this TestService service, string path) =>
        string.Join(
            ' ',
            Reports.ReportPages.LinesOf(await service.Http.GetStringAsync(path)).Select(line => line.Text)
        );

    public sealed record Analyte(string Code, string Unit, double Level, double Spread, double Low, double High);
}
