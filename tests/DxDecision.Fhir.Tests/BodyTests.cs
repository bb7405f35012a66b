using System.IO.Compression;
using System.Text;
using System.Text.Json.Nodes;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Fhir.Bodies;
using static DxDecision.Testing.Make;

namespace DxDecision.Fhir.Tests;

public class BodyTests
{
    internal const string Xml = """
        <?xml version="1.0" encoding="UTF-8"?>
        <Bundle xmlns="http://hl7.org/fhir"><type value="collection"/><entry><resource><Observation>
          <id value="o"/><text><div xmlns="http://www.w3.org/1999/xhtml"><p>620</p></div></text><status value="final"/>
          <code><coding><system value="urn:x"/><code value="1"/></coding><coding><system value="http://loinc.org"/><code value="48065-7"/></coding></code>
          <subject><reference value="Patient/p"/></subject><effectiveDateTime value="2026-03-01T12:00:00Z"/>
          <valueQuantity><value value="0.620"/><unit value="µg/mL"/></valueQuantity>
        </Observation></resource></entry></Bundle>
        """;

    private static readonly string Clean = Text(Marker("o", "p", 0.62m))
        .Replace("ng/mL", "µg/mL", StringComparison.Ordinal);

    public static TheoryData<string> Forms => [.. Saved.Keys];

    private static Dictionary<string, byte[]> Saved =>
        new()
        {
            ["byte-order mark"] = [.. Encoding.UTF8.Preamble, .. Encoding.UTF8.GetBytes(Clean)],
            ["UTF-16"] = [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(Clean)],
            ["UTF-16 with no mark"] = Encoding.BigEndianUnicode.GetBytes(Clean),
            ["Latin-1"] = Encoding.Latin1.GetBytes(Clean),
            ["gzip"] = Gzip(Encoding.UTF8.GetBytes(Clean)),
            ["array"] = Encoding.UTF8.GetBytes($"[\n{Clean}\n]"),
            ["NDJSON with CRLF and blank lines"] = Encoding.UTF8.GetBytes(
                $"\r\n{Text(Patient("p"))}\r\n\r\n\uFEFF{Clean}\r\n"
            ),
            ["Bundle with a resource to a line"] = Encoding.UTF8.GetBytes(
                $"{{\"resourceType\":\"Bundle\",\"entry\":[{{\"resource\":\n{Clean}\n}}]}}"
            ),
            ["XML"] = Encoding.UTF8.GetBytes(Xml),
            ["XML in UTF-16"] = [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(Xml)],
        };

    internal static byte[] Gzip(byte[] plain)
    {
        using var packed = new MemoryStream();
        using (var zip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            zip.Write(plain);
        }

        return packed.ToArray();
    }

    private static string Refusal(byte[] body) => FhirReader.Read(body, new()).Entries.Single().Refusal.Reason;

    private static JsonObject[] OneGoodAndOneBad =>
        [Marker("a", "p", 1), Marker("b", "p", 1).With("{ 'subject': null }")];

    [Theory]
    [MemberData(nameof(Forms))]
    public void A_body_reads_the_same_however_it_was_saved(string form) =>
        Assert.Equal("620 ng/mL", new Feed().Send(Saved[form]).Verdict);

    [Theory]
    [MemberData(nameof(Forms))]
    public void A_file_reads_the_same_however_it_was_saved(string form)
    {
        using var folder = new TempFolder();
        Assert.Equal(
            "620 ng/mL",
            new Feed().Take(new FhirFile(folder.Write("file.json", Saved[form]), new()).Batches().Single()).Verdict
        );
    }

    [Theory]
    [InlineData("transaction")]
    [InlineData("batch")]
    [InlineData("collection")]
    [InlineData("message")]
    [InlineData("document")]
    [InlineData("searchset")]
    [InlineData("history")]
    [InlineData("batch-response")]
    [InlineData("transaction-response")]
    public void Every_bundle_type_is_read_down_to_its_nested_bundles(string type) =>
        Assert.Equal(
            "620 ng/mL",
            new Feed()
                .Send(Bundle(type, Json("{ 'resourceType': 'OperationOutcome' }"), Bundle(type, Marker("o", "p", 620))))
                .Verdict
        );

    [Fact]
    public void A_history_lists_the_newest_first() =>
        Assert.Equal(
            "900 ng/mL",
            new Feed().Send(Bundle("history", Marker("o", "p", 900), Marker("o", "p", 100))).Verdict
        );

    [Fact]
    public void A_transaction_is_all_or_nothing() =>
        Assert.Empty(new Feed().Send(Bundle("transaction", OneGoodAndOneBad)).Episodes);

    [Fact]
    public void A_batch_keeps_its_good_entries() =>
        Assert.Single(new Feed().Send(Bundle("batch", OneGoodAndOneBad)).Episodes);

    [Fact]
    public void A_damaged_line_costs_only_itself()
    {
        var outcomes = new Feed()
            .Send(Lines(["{\"resourceType\":\"Obs", Marker("a", "p", 1), Marker("b", "q", 1)]))
            .Last;
        Assert.Equal(
            [IntakeOutcome.Quarantined, IntakeOutcome.Counted, IntakeOutcome.Counted],
            outcomes.Select(outcome => outcome.Outcome)
        );
    }

    [Theory]
    [InlineData("MSH|^~\\&|LAB")]
    [InlineData("{\"resourceType\":\"Observation\"")]
    [InlineData("{}")]
    [InlineData("42")]
    [InlineData("{\"resourceType\":\"Observaton\"}")]
    [InlineData("<!DOCTYPE x [<!ENTITY e 'e'>]><Observation>&e;</Observation>")]
    public void What_is_not_fhir_is_refused(string body) =>
        Assert.Equal("unparsable", Refusal(Encoding.UTF8.GetBytes(body)));

    [Fact]
    public void A_body_that_unpacks_past_the_limit_is_refused() =>
        Assert.Equal("too-large", Refusal(Gzip(Enumerable.Repeat((byte)'x', FhirLimits.BodyBytes + 1).ToArray())));

    [Fact]
    public void Json_that_is_nested_too_deep_is_refused() =>
        Assert.Equal("too-large", Refusal(Encoding.UTF8.GetBytes(new string('[', 100_000))));

    [Fact]
    public void Xml_that_is_nested_too_deep_is_refused() =>
        Assert.Equal("too-large", Refusal(Encoding.UTF8.GetBytes(string.Concat(Enumerable.Repeat("<A>", 100_000)))));

    [Fact]
    public void A_body_with_too_many_entries_is_refused() =>
        Assert.Equal(
            "too-large",
            Refusal(
                Encoding.UTF8.GetBytes(Lines(Enumerable.Repeat("{\"resourceType\":\"Basic\"}", FhirLimits.Entries + 1)))
            )
        );

    [Fact]
    public void An_id_that_is_too_long_is_refused() =>
        Assert.Equal("too-large", Refusal(Encoding.UTF8.GetBytes(Text(Marker(new string('x', 401), "p", 1)))));

    [Theory]
    [InlineData("bundle")]
    [InlineData("ndjson")]
    [InlineData("xml")]
    [Trait("Speed", "Slow")]
    public void A_file_over_the_body_limit_is_streamed(string form)
    {
        var padding = new string('x', 14_000);
        var patient = Json("{ 'fullUrl': 'urn:uuid:1' }").With("resource", Patient("p"));
        var result = Marker("o", "p", 620)
            .With(form == "bundle" ? "{ 'subject': { 'reference': 'urn:uuid:1' } }" : "{}");
        var filler = Enumerable.Repeat(Json("{ 'resourceType': 'Binary' }").With("data", padding), 5_000).ToList();
        var text = form switch
        {
            "bundle" => Text(Bundle("collection", [result, .. filler, patient])),
            "ndjson" => Lines([.. filler, result, Patient("p")]),
            _ => Xml.Replace(
                "<entry>",
                string.Concat(
                    Enumerable.Repeat(
                        $"<entry><resource><Binary><data value='{padding}'/></Binary></resource></entry>",
                        5_001
                    )
                ) + "<entry>",
                StringComparison.Ordinal
            ),
        };
        using var folder = new TempFolder();

        var feed = new Feed().Take([
            .. new FhirFile(folder.Write("large.gz", Gzip(Encoding.UTF8.GetBytes(text))), new())
                .Batches()
                .SelectMany(batch => batch),
        ]);

        Assert.True(text.Length > FhirLimits.BodyBytes);
        Assert.Equal((5_002, "p", "620 ng/mL"), (feed.Last.Count, feed.Only.Patient, feed.Verdict));
    }
}
