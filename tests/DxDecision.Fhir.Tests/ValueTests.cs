using static DxDecision.Testing.Make;

namespace DxDecision.Fhir.Tests;

public class ValueTests
{
    private static string Read(string test, string fields, string code = "urn:t|x") =>
        Feed.OfTest(test).Send(Result("o", "p", code).With(fields)).Verdict;

    [Theory]
    [InlineData("'valueString': '12.4 ng/mL'", "12.4 ng/mL")]
    [InlineData("'valueString': '12,4 ng/mL'", "12.4 ng/mL")]
    [InlineData("'valueString': '0,450 ug/mL'", "450 ng/mL")]
    [InlineData("'valueString': '1,200 ng/mL'", "value-ambiguous")]
    [InlineData("'valueString': '1,200.5 ng/mL'", "1200.5 ng/mL")]
    [InlineData("'valueString': '1.200,5 ng/mL'", "1200.5 ng/mL")]
    [InlineData("'valueString': '1 200 ng/mL'", "value-unreadable")]
    [InlineData("'valueString': '< 0.001 ug/mL'", "<1 ng/mL")]
    [InlineData("'valueString': '≥600ng/mL'", ">=600 ng/mL")]
    [InlineData("'valueString': '100-200 ng/mL'", "100 to 200 ng/mL")]
    [InlineData("'valueString': '12.4'", "unit-missing")]
    [InlineData("'valueString': '12 see comment'", "unit-mismatch")]
    [InlineData("'valueString': 'positive'", "value-unreadable")]
    [InlineData("'valueString': 'Equivocal'", "equivocal")]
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
    [InlineData("", "'valueInteger': 7", "7")]
    [InlineData("", "'valueString': '12.4'", "12.4")]
    [InlineData("", "'valueQuantity': { 'value': 7, 'unit': 'points', 'code': '{score}' }", "7")]
    [InlineData("", "'valueQuantity': { 'value': 7, 'unit': 'mg/L' }", "unit-mismatch")]
    [InlineData("", "'valueQuantity': { 'value': 7, 'unit': '%' }", "unit-mismatch")]
    [InlineData("", "'valueString': '1:160'", "value-ambiguous")]
    [InlineData("unit: titer,", "'valueString': '1:160'", "160 titer")]
    [InlineData("unit: titer,", "'valueString': '<1:4'", "<4 titer")]
    [InlineData(
        "unit: ratio,",
        "'valueRatio': { 'numerator': { 'value': 1 }, 'denominator': { 'value': 4 } }",
        "0.25 ratio"
    )]
    [InlineData("unit: '[IU]/mL',", "'valueString': '<4 IntlUnit/mL'", "<4 [IU]/mL")]
    [InlineData(
        "unit: mg/d,",
        "'valueRatio': { 'numerator': { 'value': 15, 'code': 'mg' }, 'denominator': { 'value': 24, 'code': 'h' } }",
        "15 mg/d"
    )]
    [InlineData("unit: ng/mL, assumeUnit: mg/L,", "'valueInteger': 2", "2000 ng/mL")]
    [InlineData("unit: ng/mL, answers: { negative: [TND] },", "'valueString': 'tnd'", "negative")]
    public void Scores_titres_and_rates_are_read_as_the_test_says(string test, string fields, string expected) =>
        Assert.Equal(expected, Read($"{test} cutoff: {{ from: 5 }}", $"{{ {fields} }}"));

    [Theory]
    [InlineData("ug/L", "mcg/L", "5")]
    [InlineData("ug/L", "µg/l", "5")]
    [InlineData("ug/L", "μg/L", "5")]
    [InlineData("ug/L", "NG/ML", "5")]
    [InlineData("ug/L", "mg/L", "5000")]
    [InlineData("ug/L", "ug.L-1", "5")]
    [InlineData("g/L", "gm/dL", "50")]
    [InlineData("g/L", "grams per deciliter", "50")]
    [InlineData("10*9/L", "K/ul", "5")]
    [InlineData("10*9/L", "x10e3/uL", "5")]
    [InlineData("10*9/L", "x10^9/L", "5")]
    [InlineData("10*9/L", "×10⁹/L", "5")]
    [InlineData("10*9/L", "cells/mm3", "0.005")]
    [InlineData("10*12/L", "M/uL", "5")]
    [InlineData("umol/L", "mM", "5000")]
    [InlineData("m[IU]/L", "uIU/mL", "5")]
    [InlineData("U/L", "ukat/L", "300")]
    [InlineData("mg/d", "mg/24 h", "5")]
    [InlineData("mL/h", "mL/min", "300")]
    [InlineData("Cel", "Cel", "5")]
    [InlineData("Cel", "mg", null)]
    [InlineData("ug/L", "nmol/L", null)]
    [InlineData("10*9/L", "mmol/L", null)]
    [InlineData("[IU]/L", "/uL", null)]
    [InlineData("[IU]/L", "U/L", null)]
    [InlineData("mmol/L", "mEq/L", null)]
    [InlineData("{copies}/mL", "{Log_copies}/mL", null)]
    [InlineData("%", "mmol/mol", null)]
    [InlineData("%", "L/L", "500")]
    [InlineData("ug/L", "m99999", null)]
    public void Units_convert_exactly_as_labs_spell_them_and_never_across_kinds(
        string unit,
        string sent,
        string five
    ) =>
        Assert.Equal(
            five is null ? "unit-mismatch" : $"{five} {unit}",
            Read($"unit: '{unit}', cutoff: {{ from: 1 }}", $"{{ 'valueQuantity': {{ 'value': 5, 'unit': '{sent}' }} }}")
        );

    [Theory]
    [InlineData("", "'unit': 'mg/L', 'code': 'ug/L'", "unit-contradictory")]
    [InlineData("trust: code,", "'unit': 'mg/L', 'code': 'ug/L'", "5 ug/L")]
    [InlineData("trust: unit,", "'unit': 'mg/L', 'code': 'ug/L'", "5000 ug/L")]
    [InlineData("", "'unit': 'ng/mL', 'code': 'ug/L'", "5 ug/L")]
    [InlineData("", "'unit': 'Mikrogramm je Liter', 'code': 'ug/L'", "5 ug/L")]
    [InlineData("", "'unit': 'mg/L', 'system': 'http://snomed.info/sct', 'code': '258796002'", "5000 ug/L")]
    [InlineData("factors: { pmol/L: 0.445 },", "'unit': 'nmol/L'", "2225 ug/L")]
    public void A_unit_that_contradicts_itself_counts_only_if_the_pathway_says_how(
        string keys,
        string unit,
        string expected
    ) =>
        Assert.Equal(
            expected,
            Read($"{keys} unit: ug/L, cutoff: {{ from: 1 }}", $"{{ 'valueQuantity': {{ 'value': 5, {unit} }} }}")
        );

    [Theory]
    [InlineData("", "48065-7", "ug{FEU}/mL", "300 ng{FEU}/mL")]
    [InlineData("", "48065-7", "mg/L FEU", "300 ng{FEU}/mL")]
    [InlineData("", "48065-7", "ug/mL", "300 ng{FEU}/mL")]
    [InlineData("", "48065-7", "ug{DDU}/mL", "unit-contradictory")]
    [InlineData("", "48065-7", "ug/mL D-dimer units", "unit-contradictory")]
    [InlineData("", "48066-5", "ug/mL", "unit-mismatch")]
    [InlineData("", "urn:t|x", "ug/mL (DDU)", "unit-mismatch")]
    [InlineData("factors: { 'ng{DDU}/mL': 2 },", "48066-5", "ug/mL", "600 ng{FEU}/mL")]
    [InlineData("factors: { 'ng{DDU}/mL': 2 },", "48065-7", "ug/mL", "300 ng{FEU}/mL")]
    [InlineData("factors: { 'ng{DDU}/mL': 2 },", "48065-7", "ug/mL DDU", "unit-contradictory")]
    [InlineData("factors: { 'ng{DDU}/mL': 2 }, trust: unit,", "48065-7", "ug/mL DDU", "600 ng{FEU}/mL")]
    [InlineData("factors: { 'ng{DDU}/mL': 2 }, trust: code,", "48065-7", "ug/mL DDU", "300 ng{FEU}/mL")]
    [InlineData("factors: { ug/mL: 1000 },", "48066-5", "ug/mL", "unit-mismatch")]
    public void Feu_and_ddu_are_never_mixed_up(string keys, string code, string unit, string expected) =>
        Assert.Equal(
            expected,
            Read(
                $"{keys} codes: [loinc|48065-7, loinc|48066-5, 'urn:t|x'], unit: 'ng{{FEU}}/mL', cutoff: {{ from: 500 }}",
                $"{{ 'valueQuantity': {{ 'value': 0.3, 'unit': '{unit}' }} }}",
                code
            )
        );

    [Theory]
    [InlineData("'valueString': 'Detected'", "positive")]
    [InlineData("'valueString': 'NOT DETECTED'", "negative")]
    [InlineData("'valueString': ' Non-Reactive. '", "negative")]
    [InlineData("'valueString': 'not positive'", "answer-unknown")]
    [InlineData("'valueString': 'Detected, but see comment'", "answer-unknown")]
    [InlineData("'valueString': 'Nachweisbar'", "positive")]
    [InlineData("'valueCodeableConcept': { 'coding': [{ 'system': 'urn:lab', 'code': 'N1' }] }", "negative")]
    [InlineData("'valueCodeableConcept': { 'text': 'negative' }", "negative")]
    [InlineData(
        "'valueCodeableConcept': { 'coding': [{ 'system': 'http://snomed.info/sct', 'code': '260373001', 'display': 'Not detected' }] }",
        "answer-contradictory"
    )]
    [InlineData("'valueBoolean': true", "positive")]
    [InlineData("'valueBoolean': false", "negative")]
    [InlineData(
        "'interpretation': [{ 'coding': [{ 'system': 'http://terminology.hl7.org/CodeSystem/v2-0078', 'code': 'POS' }] }]",
        "positive"
    )]
    [InlineData(
        "'interpretation': [{ 'coding': [{ 'system': 'http://terminology.hl7.org/CodeSystem/v2-0078', 'code': 'N' }] }]",
        "answer-unknown"
    )]
    [InlineData("'valueQuantity': { 'value': 0.2 }, 'interpretation': [{ 'text': 'Negative' }]", "negative")]
    [InlineData("'valueString': 'Not performed', 'interpretation': [{ 'text': 'Negative' }]", "answer-unknown")]
    [InlineData("'valueString': 'Positive', 'interpretation': [{ 'text': 'Negative' }]", "answer-contradictory")]
    [InlineData("'valueQuantity': { 'value': 0.2 }", "answer-unknown")]
    public void An_answer_is_matched_whole(string fields, string expected) =>
        Assert.Equal(
            expected,
            Read("answers: { positive: [nachweisbar], negative: ['urn:lab|N1'] }", $"{{ {fields} }}")
        );

    [Theory]
    [InlineData("positive", "10828004 260373001 11214006", "LA6576-8 LA11882-0 LA15255-5", "POS DET RR")]
    [InlineData("negative", "260385009 260415000 131194007", "LA6577-6 LA11883-8 LA15256-3", "NEG ND NR")]
    [InlineData("equivocal", "42425007 82334004 419984006", "LA11885-3 LA11884-6 LA9663-1", "E IND")]
    [InlineData("invalid-result", "455371000124106 125154007", "LA15841-2 LA13548-5", "")]
    public void The_standard_answer_codes_are_known(string expected, string snomed, string loinc, string flags)
    {
        var results = snomed
            .Split(' ')
            .Select(code => ("valueCodeableConcept", $"http://snomed.info/sct|{code}"))
            .Concat(loinc.Split(' ').Select(code => ("valueCodeableConcept", code)))
            .Concat(
                flags
                    .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                    .Select(code =>
                        ("interpretation", $"http://terminology.hl7.org/CodeSystem/v3-ObservationInterpretation|{code}")
                    )
            );
        Assert.All(results, sent =>
            Assert.Equal(
                expected,
                new Feed().Send(Result("o", "p", "36147-7").With(sent.Item1, Coded(sent.Item2))).Verdict
            )
        );
    }

    [Theory]
    [InlineData("{ 'system': 'urn:local', 'code': 'DD' }, { 'system': 'http://loinc.org', 'code': '48065-7' }")]
    [InlineData("{ 'system': 'http://loinc.org', 'code': '1-8' }, { 'system': 'http://loinc.org', 'code': '48065-7' }")]
    [InlineData("{ 'system': 'http://loinc', 'code': '48065-7' }")]
    [InlineData("{ 'system': 'urn:oid:2.16.840.1.113883.6.1', 'code': ' 48065-7' }")]
    [InlineData(
        "{ 'system': 'http://loinc.org', 'code': '36147-7' }, { 'system': 'http://loinc.org', 'code': '48065-7' }"
    )]
    public void A_code_is_found_in_any_coding_and_counts_once(string codings) =>
        Assert.Equal(
            "620 ng/mL",
            new Feed().Send(Marker("o", "p", 620).With($"{{ 'code': {{ 'coding': [{codings}] }} }}")).Verdict
        );

    [Fact]
    public void Components_are_results()
    {
        var parts = Json("{}")
            .With(
                "component",
                new System.Text.Json.Nodes.JsonArray(Marker(null, "p", 3000), Scan(null, "p", "positive"))
            );
        var evidence = new Feed().Send(Result("panel", "p", "48065-7").With(parts.ToJsonString())).Only.Evidence;
        Assert.Equal(["3000 ng/mL", "positive"], evidence.Select(e => e.Display));
    }

    [Fact]
    public void Two_components_that_disagree_are_not_counted() =>
        Assert.Equal(
            "value-ambiguous",
            new Feed()
                .Send(
                    Result("panel", "p", "1-8")
                        .With(
                            "component",
                            new System.Text.Json.Nodes.JsonArray(Marker(null, "p", 3000), Marker(null, "p", 30))
                        )
                )
                .Verdict
        );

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
    [InlineData("'effectiveDateTime': '2026-03-01T08:00:00+0200'", null, "2026-03-01T06:00:00")]
    [InlineData("'effectiveDateTime': '2026-03-01 08:00'", null, "2026-03-01T08:00:00")]
    [InlineData("'effectiveDateTime': '2026-07-01T08:00:00'", "Europe/Berlin", "2026-07-01T06:00:00")]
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
    public void A_time_that_cannot_be_placed_is_not_counted(string time) =>
        Assert.Equal("time-unreadable", new Feed().Send(Marker("o", "p", 620, time)).Verdict);

    [Theory]
    [InlineData("final ", "620 ng/mL")]
    [InlineData("Amended", "620 ng/mL")]
    [InlineData("preliminary", "status-not-final")]
    [InlineData("", "status-not-final")]
    public void Only_a_final_status_counts(string status, string expected) =>
        Assert.Equal(expected, new Feed().Send(Marker("o", "p", 620).With("status", status)).Verdict);
}
