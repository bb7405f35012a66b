using static DxDecision.Testing.Make;
using static DxDecision.Testing.OneResult;

namespace DxDecision.Core.Tests.Readings;

/// <summary>Results that are words or codes.</summary>
public class AnswerTests
{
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
        "'valueCodeableConcept': { 'coding': [{ 'system': 'http://snomed.info/sct', 'code': '260373001', "
            + "'display': 'Not detected' }] }",
        "answer-contradictory"
    )]
    [InlineData("'valueBoolean': true", "positive")]
    [InlineData("'valueBoolean': false", "negative")]
    [InlineData(
        "'interpretation': [{ 'coding': [{ 'system': 'http://terminology.hl7.org/CodeSystem/v2-0078', "
            + "'code': 'POS' }] }]",
        "positive"
    )]
    [InlineData(
        "'interpretation': [{ 'coding': [{ 'system': 'http://terminology.hl7.org/CodeSystem/v2-0078', "
            + "'code': 'N' }] }]",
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
    [InlineData("positive", "10828004 260373001 11214006")]
    [InlineData("negative", "260385009 260415000 131194007")]
    [InlineData("equivocal", "42425007 82334004 419984006")]
    [InlineData("invalid-result", "455371000124106 125154007")]
    public void The_standard_SNOMED_answers_are_known(string expected, string codes) =>
        AssertAllMean(expected, "valueCodeableConcept", "http://snomed.info/sct", codes);

    [Theory]
    [InlineData("positive", "LA6576-8 LA11882-0 LA15255-5")]
    [InlineData("negative", "LA6577-6 LA11883-8 LA15256-3")]
    [InlineData("equivocal", "LA11885-3 LA11884-6 LA9663-1")]
    [InlineData("invalid-result", "LA15841-2 LA13548-5")]
    public void The_standard_LOINC_answers_are_known(string expected, string codes) =>
        AssertAllMean(expected, "valueCodeableConcept", "http://loinc.org", codes);

    [Theory]
    [InlineData("positive", "POS DET RR")]
    [InlineData("negative", "NEG ND NR")]
    [InlineData("equivocal", "E IND")]
    public void The_standard_interpretations_are_known(string expected, string codes) =>
        AssertAllMean(
            expected,
            "interpretation",
            "http://terminology.hl7.org/CodeSystem/v3-ObservationInterpretation",
            codes
        );

    private static void AssertAllMean(string expected, string field, string system, string codes) =>
        Assert.All(codes.Split(' '), code =>
        {
            var result = Result("o", "p", "36147-7").With(field, Coded($"{system}|{code}"));
            Assert.Equal(expected, new Feed().Send(result).Verdict);
        });
}
