using System.Text;
using System.Text.Json.Nodes;
using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Fhir.Output;
using static DxDecision.Testing.Make;

namespace DxDecision.Fhir.Tests;

/// <summary>Damages real and made-up messages at random. Whatever comes of them, nothing may throw.</summary>
[Trait("Speed", "Slow")]
public class MutationTests
{
    private static readonly string[] Oddities =
    [
        "null",
        "true",
        "-1",
        "1e400",
        "79228162514264337593543950335",
        "\"\"",
        "\" \"",
        "[]",
        "{}",
        "[[1]]",
        "[1,2]",
        "[null]",
        "\"\\u0000\"",
        "\"\\ud800\"",
        "\"9999-12-31\"",
        "\"1800-01-01T00:00:00+14:00\"",
        "\"#\"",
        "\"|\"",
        "\"Patient/\"",
        "\"urn:uuid:\"",
        "\"10*99999/L\"",
        "\"g-9/[\"",
        "\"<\"",
        "\"1:0\"",
        "\"DELETE\"",
        "\"Bundle\"",
        "\"DiagnosticReport\"",
        "{\"\\ud800\":1}",
        "\"\\uffff\"",
        "\"?identifier=%00|%\"",
    ];

    private static readonly JsonObject Everything = Bundle(
        "history",
        Json(
            "{ 'resourceType': 'Parameters', 'parameter': [{ 'name': 'type', "
                + "'valueCode': 'event-notification' }, "
                + "{ 'part': [{ 'name': 'focus', 'valueReference': { 'reference': 'Observation/x' } }] }] }"
        ),
        Patient("p").MergedInto("q").With("{ 'identifier': [{ 'system': 'urn:mrn', 'value': '7' }] }"),
        Device("d", "L"),
        Marker("a", "p", 620)
            .On("d")
            .Version(2)
            .With(
                "{ 'issued': '2026-03-01T13:00:00Z', 'specimen': { 'reference': 'Specimen/s' }, "
                    + "'performer': [{ 'reference': 'Organization/o' }] }"
            ),
        Result(null, "p", "48065-7")
            .With(
                "{ 'valueRatio': { 'numerator': { 'value': 3, 'code': 'ug' }, "
                    + "'denominator': { 'value': 2, 'code': 'mL' } } }"
            ),
        Result("r", "p", "48065-7")
            .With(
                "{ 'valueRange': { 'low': { 'value': 3, 'unit': 'mg/L' }, 'high': { 'value': 4, 'unit': 'mg/L' } } }"
            ),
        Result("report", "p", "1-8")
            .With("resourceType", "DiagnosticReport")
            .With("contained", new JsonArray(Scan("c", "p", "positive"))),
        Diagnosis("c", "p", "confirmed").With("severity", Coded("http://snomed.info/sct|24484000")),
        Result("risk", "p", "http://snomed.info/sct|59282003")
            .With(
                "{ 'resourceType': 'RiskAssessment', 'occurrenceDateTime': '2026-03-01', "
                    + "'prediction': [{ 'probabilityDecimal': 30 }] }"
            ),
        Json(
            "{ 'request': { 'method': 'DELETE', 'url': 'Observation/z' }, "
                + "'response': { 'lastModified': '2026-03-01T13:00:00Z' } }"
        )
    );

    private static int Survive(byte[] body)
    {
        var message = FhirReader.Read(
            body,
            new() { LotExtension = "urn:lot", Zone = TimeZoneInfo.FindSystemTimeZoneById("Europe/Berlin") }
        );
        var feed = new Feed().Take(message.Entries);
        Assert.NotEmpty(Replies.Bundle(message, feed.Last, xml: true).Body.ToArray());
        Assert.NotEmpty(Replies.Summary(feed.Last, xml: false).Body.ToArray());
        Assert.All(feed.Episodes, episode =>
            Assert.NotEmpty(
                DxJson.Write(episode.Assessment) + RiskAssessments.One(episode.Assessment, null, xml: true).Body.Length
            )
        );
        return feed.Episodes.Count;
    }

    private static IEnumerable<JsonNode> Walk(JsonNode node) =>
        (
            node switch
            {
                JsonObject fields => fields.Select(field => field.Value),
                JsonArray items => items,
                _ => [],
            }
        ).SelectMany(child => child is null ? [] : Walk(child).Prepend(child));

    [Fact]
    public void Any_value_anywhere_is_survived()
    {
        var assessed = 0;
        for (var place = 0; place < Walk(Everything).Count(); place++)
        {
            var copy = Everything.DeepClone();
            Walk(copy).ElementAt(place).ReplaceWith("@@");
            assessed += Oddities.Sum(oddity =>
                Survive(Encoding.UTF8.GetBytes(copy.ToJsonString().Replace("\"@@\"", oddity, StringComparison.Ordinal)))
            );
        }

        Assert.True(assessed > 3_000, $"Only {assessed} of the damaged messages got as far as an assessment.");
    }

    [Fact]
    public void Damaged_bytes_are_survived()
    {
        var random = new Random(20260301);
        List<byte[]> samples =
        [
            Encoding.UTF8.GetBytes(Text(Everything)),
            Encoding.UTF8.GetBytes(BodyTests.Xml),
            BodyTests.Gzip(Encoding.UTF8.GetBytes(Text(Everything))),
            Encoding.UTF8.GetBytes(
                Lines(Everything["entry"].AsArray().Select(entry => entry["resource"]).OfType<JsonNode>())
            ),
        ];
        samples = [.. Enumerable.Repeat(samples, 25).SelectMany(own => own)];
        samples.AddRange(
            Directory
                .GetFiles(Repository.Shared("data/fhir"), "*", SearchOption.AllDirectories)
                .Order(StringComparer.Ordinal)
                .Select(File.ReadAllBytes)
                .Where(file => file.Length < 20_000)
        );
        var assessed = 0;
        for (var round = 0; round < 6_000; round++)
        {
            var body = samples[random.Next(samples.Count)].ToList();
            for (var edits = random.Next(1, 4); edits > 0 && body.Count > 8; edits--)
            {
                var at = random.Next(body.Count - 8);
                switch (random.Next(4))
                {
                    case 0:
                        body[at] = (byte)random.Next(256);
                        break;
                    case 1:
                        body.RemoveRange(at, random.Next(1, 8));
                        break;
                    case 2:
                        body.InsertRange(random.Next(body.Count), body[at..(at + 8)]);
                        break;
                    default:
                        body = random.Next(4) == 0 ? body[..(at + 1)] : body;
                        break;
                }
            }

            assessed += Survive([.. body]);
        }

        Assert.True(assessed > 500, $"Only {assessed} of the damaged messages got as far as an assessment.");
    }
}
