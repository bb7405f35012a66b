using DxDecision.Core.Facts;
using static DxDecision.Testing.OneResult;

namespace DxDecision.Core.Tests.Readings;

/// <summary>Values as labs write them: numbers, flags, grades, titres and cycles.</summary>
public class WrittenValueTests
{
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
    [InlineData("'valueString': '12 see comment'", "value-unreadable")]
    [InlineData("'valueString': 'positive'", "value-unreadable")]
    [InlineData("'valueString': 'Equivocal'", "equivocal")]
    public void A_written_number_is_read_or_left_out_with_its_reason(string fields, string expected) =>
        Assert.Equal(expected, Read("unit: ng/mL, cutoff: { from: 500 }", $"{{ {fields} }}"));

    [Theory]
    [InlineData("ng/mL", "512 H", "512 ng/mL")]
    [InlineData("ng/mL", "512H", "512 ng/mL")]
    [InlineData("ng/mL", "120 L", "120 ng/mL")]
    [InlineData("ng/mL", "1200*", "1200 ng/mL")]
    [InlineData("ng/mL", ">5000 (HH)", ">5000 ng/mL")]
    [InlineData("ng/mL", "0.6 mg/L H", "600 ng/mL")]
    [InlineData("ng/mL", "0.6 High mg/L", "600 ng/mL")]
    [InlineData("ng/mL", "0.1 mg / L", "100 ng/mL")]
    [InlineData("ng/mL", "1,200 H", "value-ambiguous")]
    [InlineData("ng/mL", "512 haemolysed", "value-unreadable")]
    [InlineData("ng/mL", "H", "value-unreadable")]
    [InlineData("10*9/L", "5 10*9/L", "5 10*9/L")]
    [InlineData("mg/d", "5 mg/24 h", "5 mg/d")]
    [InlineData("L", "2 L", "2 L")]
    [InlineData("mL", "300 L", "value-ambiguous")]
    public void A_flag_is_passed_over_unless_it_could_be_a_unit(string unit, string text, string expected) =>
        Assert.Equal(expected, ReadText($"unit: '{unit}', assumeUnit: '{unit}', cutoff: {{ from: 500 }}", text));

    [Fact]
    public void Litres_stay_litres_where_no_other_unit_is_stated() =>
        Assert.Equal("1200 mL", ReadText("unit: mL, cutoff: { from: 500 }", "1.2 L"));

    [Theory]
    [InlineData("", "++", "positive")]
    [InlineData("", "2+", "positive")]
    [InlineData("", "Trace", "positive")]
    [InlineData("", "5+", "answer-unknown")]
    [InlineData("", "no trace", "answer-unknown")]
    [InlineData("answers: { negative: [trace] }", "trace", "negative")]
    [InlineData("cutoff: { from: 2 }", "+++", "3")]
    [InlineData("unit: grade, cutoff: { from: 2 }", "Positive (2+)", "2 grade")]
    [InlineData("unit: grade, cutoff: { from: 2 }", "+/-", "0.5 grade")]
    [InlineData("unit: grade, cutoff: { from: 2 }", "negative", "0 grade")]
    [InlineData("unit: grade, cutoff: { from: 2 }", "positive", "value-unreadable")]
    [InlineData("unit: mg/dL, cutoff: { from: 2 }", "2+", "value-unreadable")]
    public void A_grade_is_read_as_its_test_says(string test, string text, string expected) =>
        Assert.Equal(expected, ReadText(test, text));

    [Theory]
    [InlineData("++", "2 grade")]
    [InlineData("+++", "value-unreadable")]
    [InlineData("negative", "value-unreadable")]
    public void A_coded_grade_must_agree_with_its_words(string words, string expected)
    {
        var coding = "{ 'system': 'http://snomed.info/sct', 'code': '260348001' }";
        var answer = $"'valueCodeableConcept': {{ 'coding': [{coding}], 'text': '{words}' }}";
        Assert.Equal(expected, Read("unit: grade, cutoff: { from: 2 }", $"{{ {answer} }}"));
    }

    [Theory]
    [InlineData("1:160", "160 titer")]
    [InlineData("1/160", "160 titer")]
    [InlineData("1:160 H", "160 titer")]
    [InlineData("<1:40", "<40 titer")]
    [InlineData("Non-reactive", "negative")]
    [InlineData("Reactive", "value-unreadable")]
    public void A_titre_is_its_dilution(string text, string expected) =>
        Assert.Equal(expected, ReadText("unit: titer, cutoff: { from: 80 }", text));

    [Theory]
    [InlineData("Ct", "Undetermined", ">40 Ct")]
    [InlineData("Ct", "Not detected", ">40 Ct")]
    [InlineData("Ct", "33.5", "33.5 Ct")]
    [InlineData("Ct", "Invalid", "invalid-result")]
    [InlineData("ng/mL", "Undetermined", "value-unreadable")]
    public void Only_a_PCR_that_is_undetermined_lies_beyond_the_last_cycle(string unit, string text, string expected) =>
        Assert.Equal(expected, ReadText($"unit: {unit}, cutoff: {{ below: 38 }}", text));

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
    public void A_number_is_read_on_the_scale_that_its_test_names(string test, string fields, string expected) =>
        Assert.Equal(expected, Read($"{test} cutoff: {{ from: 5 }}", $"{{ {fields} }}"));
}
