using System.Text.Json.Nodes;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using static DxDecision.Testing.Make;
using TestResult = DxDecision.Core.Pathways.TestResult;

namespace DxDecision.Core.Tests.Assessments;

/// <summary>What is known about the patient before the test, and the probability that it gives.</summary>
public class PretestTests
{
    private static JsonObject Wells(string id, decimal score, string time) =>
        Number(id, "p", "urn:example:score|wells", score, time: time);

    private static JsonObject Estimate(string value, string time = "2026-03-01T11:00:00Z") =>
        Make.Json(
            $"{{ 'resourceType': 'RiskAssessment', 'id': 'r', 'status': 'final', "
                + $"'subject': {{ 'reference': 'Patient/p' }}, 'occurrenceDateTime': '{time}', "
                + $"'prediction': [{{ 'outcome': {Coded("http://snomed.info/sct|59282003")}, "
                + $"'probabilityDecimal': {value} }}] }}"
        );

    [Theory]
    [InlineData(-7.01, 0.15)]
    [InlineData(-7, 0.49)]
    [InlineData(7, 0.49)]
    [InlineData(7.01, 0.15)]
    public void Context_is_read_from_one_episode_before_the_start_to_the_end(double days, double pretest) =>
        Assert.Equal(pretest, new Feed().Send(Marker("o", "p", 600), Wells("w", 7, Day(days))).Only.PretestProbability);

    [Fact]
    public void The_latest_context_stands() =>
        Assert.Equal(
            0.15,
            new Feed()
                .Send(Marker("o", "p", 600), Wells("b", 2, Day(-1)), Wells("a", 7, Day(-2)))
                .Only.PretestProbability
        );

    [Theory]
    [InlineData("provisional", "2026-03-01", 1)]
    [InlineData("confirmed", "2019", 1)]
    [InlineData("confirmed", "2026-03-01T12:00:01Z", 0)]
    [InlineData("refuted", "2019", 0)]
    [InlineData("entered-in-error", "2019", 0)]
    public void A_condition_counts_if_it_stands_at_the_start(string status, string date, int modifiers) =>
        Assert.Equal(
            modifiers,
            new Feed()
                .Send(
                    Marker("o", "p", 600),
                    Diagnosis("c", "p", status, date, "http://hl7.org/fhir/sid/icd-10-cm|C50.9")
                )
                .Only.Prior.Modifiers.Count
        );

    [Theory]
    [InlineData("1951-03-01", TestResult.Negative)]
    [InlineData("1951-03-02", TestResult.Positive)]
    public void Age_is_in_completed_years_at_the_start(string born, TestResult result) =>
        Assert.Equal(result, new Feed().Send(Patient("p", born), Marker("o", "p", 600)).Only.Evidence[0].Result);

    [Theory]
    [InlineData("'recordedDate': '20240101'")]
    [InlineData("'recordedDate': null")]
    [InlineData("'recordedDate': null, 'onsetString': 'in 2009'")]
    public void A_condition_that_cannot_be_dated_is_missing_context_not_a_no(string dating) =>
        Assert.Contains(
            new Feed()
                .Send(
                    Marker("o", "p", 100),
                    Diagnosis("c", "p", "confirmed", code: "icd10|C50.9").With($"{{ {dating} }}")
                )
                .Only.Warnings,
            warning => warning.Detail.Contains("undated or unreadable Condition", StringComparison.Ordinal)
        );

    [Theory]
    [InlineData("30", null, 0.3)]
    [InlineData("0.3", RiskScale.Fraction, 0.3)]
    [InlineData("0.3", RiskScale.Percent, 0.003)]
    [InlineData("0.3", null, null)]
    [InlineData("30", RiskScale.Fraction, null)]
    [InlineData("100", null, null)]
    public void A_clinicians_estimate_is_the_prior_when_its_scale_is_clear(
        string value,
        RiskScale? scale,
        double? pretest
    )
    {
        var feed = new Feed()
            .From(new() { RiskScale = scale })
            .Send(Patient("p", "1940", "female"), Wells("w", 7, Noon), Marker("o", "p", 600), Estimate(value));
        Assert.Equal(pretest is null ? PriorBasis.Rule : PriorBasis.Clinician, feed.Only.Prior.Basis);
        Assert.Equal(pretest ?? 0.5904, feed.Only.PretestProbability, 4);
        Assert.Equal(pretest is null, feed.Warnings.Contains("estimate-unusable"));
    }

    [Fact]
    public void An_estimate_made_after_the_result_stays_out_of_the_judged_probability()
    {
        var late = new Feed().Send(Marker("o", "p", 600), Diagnosis("c", "p", "confirmed"), Estimate("99", Day(2)));
        Assert.Equal((0.99, 0.15), (late.Only.Probability, late.Episodes[0].BlindProbability));
        Assert.Contains("estimate-after-result", late.Warnings);
    }

    [Fact]
    public void The_reference_result_stays_out_of_the_judged_probability()
    {
        var scanIsReference = Make.Pathway.Replace("11268-0", "36147-7", StringComparison.Ordinal);
        var episode = new Feed(scanIsReference).Send(Marker("o", "p", 600), Scan("s", "p", "positive")).Episodes[0];
        Assert.Equal((Truth.Diseased, 0.15), (episode.Truth, episode.BlindProbability));
    }

    [Fact]
    public void A_diagnosis_of_the_same_day_stays_out_of_the_judged_probability()
    {
        var sameDay = new Feed(Make.Pathway.Replace("icd10|C*", "snomed|59282003", StringComparison.Ordinal)).Send(
            Marker("o", "p", 600),
            Diagnosis("c", "p", "confirmed", "2026-03-01")
        );
        Assert.Equal((1, 0.15), (sameDay.Only.Prior.Modifiers.Count, sameDay.Episodes[0].BlindProbability));
    }
}
