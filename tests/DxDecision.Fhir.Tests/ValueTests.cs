using System.Text.Json.Nodes;
using DxDecision.Core.Facts;
using static DxDecision.Testing.Make;
using static DxDecision.Testing.OneResult;

namespace DxDecision.Fhir.Tests;

/// <summary>What an Observation says: its value, code and time.</summary>
public class ValueTests
{
    [Theory]
    [InlineData("'valueQuantity': { 'value': '620', 'unit': 'ng/mL' }", "620 ng/mL")]
    [InlineData("'valueQuantity': { 'value': '<20', 'unit': 'ng/mL' }", "<20 ng/mL")]
    [InlineData("'valueQuantity': { 'value': 6.2e2, 'unit': 'ng/mL' }", "620 ng/mL")]
    [InlineData("'valueQuantity': { 'value': 1e400, 'unit': 'ng/mL' }", "value-unreadable")]
    [InlineData("'valueQuantity': { 'value': 1e-245, 'unit': 'ng/mL' }", "value-unreadable")]
    [InlineData("'valueQuantity': { 'value': 7e28, 'unit': 'g/mL' }", "value-unreadable")]
    [InlineData("'valueQuantity': { 'value': 500, 'comparator': '<', 'unit': 'ng/mL' }", "<500 ng/mL")]
    [InlineData("'valueQuantity': { 'value': 500, 'comparator': '<=', 'unit': 'ng/mL' }", "bound-too-wide")]
    [InlineData("'valueQuantity': { 'value': 500, 'comparator': '~', 'unit': 'ng/mL' }", "value-unreadable")]
    [InlineData("'valueQuantity': { 'unit': 'ng/mL' }", "no-value")]
    [InlineData("'valueQuantity': 620", "value-unreadable")]
    [InlineData("'valueQuantity': { 'value': 1, 'unit': 'ng/mL' }, 'valueString': '900 ng/mL'", "value-unreadable")]
    [InlineData(
        "'valueRange': { 'low': { 'value': 0.6, 'unit': 'mg/L' }, 'high': { 'value': 0.7, 'unit': 'mg/L' } }",
        "600 to 700 ng/mL"
    )]
    [InlineData(
        "'valueRange': { 'low': { 'value': 1, 'unit': 'ng/mL' }, 'high': { 'value': 2, 'unit': 'mg/L' } }",
        "value-unreadable"
    )]
    [InlineData("'valueRange': { 'high': { 'value': 20, 'unit': 'ng/mL' } }", "<=20 ng/mL")]
    [InlineData(
        "'valueRatio': { 'numerator': { 'value': 3, 'unit': 'ug' }, 'denominator': { 'value': 2, 'unit': 'mL' } }",
        "1500 ng/mL"
    )]
    [InlineData(
        "'valueRatio': { 'numerator': { 'value': 3, 'unit': 'ug' }, 'denominator': { 'value': 0, 'unit': 'mL' } }",
        "value-unreadable"
    )]
    [InlineData("'valueDateTime': '2026-01-01'", "value-unreadable")]
    [InlineData("'dataAbsentReason': { 'text': 'Specimen lost' }", "no-value")]
    [InlineData(
        "'valueString': '20 ng/mL', 'modifierExtension': [{ 'url': 'urn:x', 'valueString': 'haemolysed' }]",
        "modifier-extension"
    )]
    [InlineData("'interpretation': [{ 'text': 'Negative' }]", "value-unreadable")]
    public void A_number_is_read_in_any_form_or_left_out_with_its_reason(string fields, string expected) =>
        Assert.Equal(expected, Read("unit: ng/mL, cutoff: { from: 500 }", $"{{ {fields} }}"));

    [Theory]
    [InlineData("{ 'system': 'urn:local', 'code': 'DD' }, { 'system': 'http://loinc.org', 'code': '48065-7' }")]
    [InlineData("{ 'system': 'http://loinc.org', 'code': '1-8' }, { 'system': 'http://loinc.org', 'code': '48065-7' }")]
    [InlineData("{ 'system': 'http://loinc', 'code': '48065-7' }")]
    [InlineData("{ 'system': 'urn:oid:2.16.840.1.113883.6.1', 'code': ' 48065-7' }")]
    [InlineData(
        "{ 'system': 'http://loinc.org', 'code': '36147-7' }, { 'system': 'http://loinc.org', 'code': '48065-7' }"
    )]
    public void A_code_is_found_in_any_coding(string codings) =>
        Assert.Equal(
            "620 ng/mL",
            new Feed().Send(Marker("o", "p", 620).With($"{{ 'code': {{ 'coding': [{codings}] }} }}")).Verdict
        );

    [Fact]
    public void Components_are_results()
    {
        var panel = Result("panel", "p", "48065-7")
            .With("component", new JsonArray(Marker(null, "p", 3000), Scan(null, "p", "positive")));
        var evidence = new Feed().Send(panel).Only.Evidence;
        Assert.Equal(["3000 ng/mL", "positive"], evidence.Select(e => e.Display));
    }

    [Fact]
    public void A_key_that_stands_twice_is_not_guessed() =>
        Assert.Equal(
            "value-unreadable",
            new Feed()
                .Send(
                    Text(Marker("o", "p", 5))
                        .Replace("\"value\":5", "\"value\":5,\"value\":900", StringComparison.Ordinal)
                )
                .Verdict
        );

    [Theory]
    [InlineData("\"status\":\"final\"", true)]
    [InlineData("\"specimen\":1,\"stature\":2,\"\":3", true)]
    [InlineData("\"status\":\"cancelled\"", false)]
    [InlineData("\"st\\u0061tus\":\"cancelled\"", false)]
    public void A_status_that_stands_twice_counts_only_if_both_agree(string more, bool counts) =>
        Assert.Equal(counts, new Feed().Send($"{Text(Marker("o", "p", 620))[..^1]},{more}}}").Verdict == "620 ng/mL");

    [Theory]
    [InlineData("2026-03-01T08:00:00.123456-05:00", "2026-03-01T13:00:00.1234560")]
    [InlineData("2026-03-01T08:00:00.1234567Z", "2026-03-01T08:00:00.1234560")]
    [InlineData("2026-03-01T08:00+02:00", "2026-03-01T06:00:00.0000000")]
    [InlineData("2016-12-31T23:59:60Z", "2016-12-31T23:59:59.0000000")]
    public void A_time_with_its_zone_is_kept_to_the_microsecond(string time, string start) =>
        Assert.Equal(
            start,
            $"{new Feed().Send(Marker("o", "p", 620, time)).Only.EpisodeStart:yyyy-MM-ddTHH:mm:ss.fffffff}"
        );

    [Theory]
    [InlineData("'effectiveDateTime': '2026-03-01T08:00:00+0200'", null, "2026-03-01T06:00:00")]
    [InlineData("'effectiveDateTime': '2026-03-01 08:00'", null, "2026-03-01T08:00:00")]
    [InlineData("'effectiveDateTime': '2026-05-01T08:00:00'", "Europe/Berlin", "2026-05-01T06:00:00")]
    [InlineData("'effectiveDateTime': '2026-03-01'", "America/New_York", "2026-03-01T05:00:00")]
    [InlineData("'effectivePeriod': { 'end': '2026-03-02T09:00:00Z' }", null, "2026-03-02T09:00:00")]
    [InlineData("'effectivePeriod': { 'start': '2026-03-02T07:00:00Z' }", null, "2026-03-02T07:00:00")]
    [InlineData("'issued': '2026-03-03T07:00:00.123Z'", null, "2026-03-03T07:00:00")]
    [InlineData("'note': []", null, "2026-06-01T00:00:01")]
    public void Time_is_effective_else_issued_else_receipt(string fields, string zone, string start)
    {
        var feed = new Feed()
            .From(new() { Zone = zone is null ? null : TimeZoneInfo.FindSystemTimeZoneById(zone) })
            .Send(Marker("o", "p", 620, null).With($"{{ {fields} }}"));
        Assert.Equal((start, "620 ng/mL"), ($"{feed.Only.EpisodeStart:s}", feed.Verdict));
    }

    [Theory]
    [InlineData("01/02/2026")]
    [InlineData("2026-02-30")]
    [InlineData("2026-03")]
    [InlineData("0001-01-01T00:00:00Z")]
    [InlineData("2026-03-01T08:00:00+14:01")]
    [InlineData("2026-03-01T08:00:00.")]
    public void A_time_that_cannot_be_placed_is_not_counted(string time) =>
        Assert.Equal("time-unreadable", new Feed().Send(Marker("o", "p", 620, time)).Verdict);
}
