using static DxDecision.Testing.Make;

namespace DxDecision.Fhir.Tests;

public class WrittenValueTests
{
    private static Feed Send(string test, string fields) =>
        Feed.OfTest(test).Send(Result("o", "p", "urn:t|x").With($"{{ {fields} }}"));

    private static string Read(string test, string text) => Send(test, $"'valueString': '{text}'").Verdict;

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
    [InlineData("ng/mL", "512 haemolysed", "unit-mismatch")]
    [InlineData("ng/mL", "H", "value-unreadable")]
    [InlineData("10*9/L", "5 10*9/L", "5 10*9/L")]
    [InlineData("mg/d", "5 mg/24 h", "5 mg/d")]
    [InlineData("L", "2 L", "2 L")]
    [InlineData("mL", "300 L", "value-ambiguous")]
    public void A_flag_is_passed_over_unless_it_could_be_a_unit(string unit, string text, string expected) =>
        Assert.Equal(expected, Read($"unit: '{unit}', assumeUnit: '{unit}', cutoff: {{ from: 500 }}", text));

    [Fact]
    public void Litres_stay_litres_where_no_other_unit_is_stated() =>
        Assert.Equal("1200 mL", Read("unit: mL, cutoff: { from: 500 }", "1.2 L"));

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
    public void Grades_are_ordered_positives_and_never_a_concentration(string test, string text, string expected) =>
        Assert.Equal(expected, Read(test, text));

    [Theory]
    [InlineData("++", "2 grade")]
    [InlineData("+++", "value-unreadable")]
    [InlineData("negative", "value-unreadable")]
    public void A_coded_grade_must_agree_with_its_words(string words, string expected)
    {
        var coding = "{ 'system': 'http://snomed.info/sct', 'code': '260348001' }";
        var answer = $"'valueCodeableConcept': {{ 'coding': [{coding}], 'text': '{words}' }}";
        Assert.Equal(expected, Send("unit: grade, cutoff: { from: 2 }", answer).Verdict);
    }

    [Theory]
    [InlineData("1:160", "160 titer")]
    [InlineData("1/160", "160 titer")]
    [InlineData("1:160 H", "160 titer")]
    [InlineData("<1:40", "<40 titer")]
    [InlineData("Non-reactive", "negative")]
    [InlineData("Reactive", "value-unreadable")]
    public void A_titre_is_its_dilution(string text, string expected) =>
        Assert.Equal(expected, Read("unit: titer, cutoff: { from: 80 }", text));

    [Theory]
    [InlineData("Ct", "Undetermined", ">40 Ct")]
    [InlineData("Ct", "Not detected", ">40 Ct")]
    [InlineData("Ct", "33.5", "33.5 Ct")]
    [InlineData("Ct", "Invalid", "invalid-result")]
    [InlineData("ng/mL", "Undetermined", "value-unreadable")]
    public void Only_a_PCR_that_is_undetermined_lies_beyond_the_last_cycle(string unit, string text, string expected) =>
        Assert.Equal(expected, Read($"unit: {unit}, cutoff: {{ below: 38 }}", text));
}
