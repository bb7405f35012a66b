using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using static DxDecision.Testing.Charts;
using static DxDecision.Testing.Make;

namespace DxDecision.Core.Tests.Assessments;

/// <summary>Decisions on ordinary charts under the starter pathway for pulmonary embolism.</summary>
public class EmbolismTests
{
    private static Feed EmbolismFeed => new(Starter("pulmonary-embolism"));

    private static object[] SecondVisitAfterANegativeScan =>
        [Wells(1), DDimer(1600), CtScan("negative"), Wells(4.5m, 6), DDimer(900, 6)];

    private static Feed NegativeAfterAPositiveScan() =>
        EmbolismFeed.Send(Wells(1), CtScan("positive"), Wells(1, 10), DDimer(200, 10));

    [Theory]
    [InlineData(Embolism)]
    [InlineData("http://hl7.org/fhir/sid/icd-10-cm|I2699")]
    [InlineData("http://snomed.info/sct|10828004")]
    public void A_ct_report_that_concludes_with_embolism_treats(string conclusion)
    {
        var assessment = EmbolismFeed.Send(Wells(1), DDimer(700), Report(Ct, 0.1).Concluding(conclusion)).Only;
        Assert.Equal(Decision.Treat, assessment.Decision);
        Assert.Empty(assessment.NextTests);
    }

    [Fact]
    public void A_negative_scan_has_expired_by_a_second_visit()
    {
        var assessment = EmbolismFeed.Send(SecondVisitAfterANegativeScan).Only;
        Assert.Equal((Decision.Test, "ct-angiography"), (assessment.Decision, assessment.NextTests[0].Test));
        Assert.Contains(assessment.NotCounted, left => left.Reason == "expired");
    }

    [Fact]
    public void A_negative_scan_that_never_expires_still_does_not_clear_a_second_visit()
    {
        var withoutValidity = Starter("pulmonary-embolism")
            .Split("examples:")[0]
            .Replace("validFor:", "# validFor:", StringComparison.Ordinal)
            .Replace(
                "codes: *wells, upTo: 6 } }\n    decision",
                "codes: *wells, upTo: 0 } }\n    decision",
                StringComparison.Ordinal
            );
        new Feed(withoutValidity).Send(SecondVisitAfterANegativeScan).IsHeldBy("result-set-aside");
    }

    [Fact]
    public void A_positive_scan_treats() =>
        Assert.Equal(Decision.Treat, EmbolismFeed.Send(Wells(4), DDimer(900), CtScan("positive")).Only.Decision);

    [Fact]
    public void A_positive_scan_does_not_expire() =>
        Assert.Equal(Decision.Treat, EmbolismFeed.Send(Wells(1), CtScan("positive"), DDimer(200, 5)).Only.Decision);

    [Fact]
    public void A_positive_scan_holds_a_rule_out_in_the_next_episode()
    {
        var next = NegativeAfterAPositiveScan().Episodes[1].Assessment;
        Assert.Equal((Decision.Test, "treated-earlier"), (next.Decision, next.Warnings[0].Code));
    }

    [Fact]
    public void A_positive_scan_that_was_refuted_holds_nothing_in_the_next_episode()
    {
        var feed = NegativeAfterAPositiveScan().Send(Refuted(Embolism, 2));
        Assert.Equal(Decision.RuleOut, feed.Episodes[1].Assessment.Decision);
    }

    [Theory]
    [InlineData(45, 400, Decision.RuleOut)]
    [InlineData(80, 700, Decision.RuleOut)]
    [InlineData(45, 700, Decision.Test)]
    public void An_unlikely_patient_below_the_age_adjusted_cutoff_is_ruled_out_by_the_cited_rule(
        int age,
        int value,
        Decision decision
    )
    {
        var assessment = EmbolismFeed
            .Send(Patient("p", $"{2026 - age}-01-01"), Wells(4), DDimer(value))
            .Episodes[0]
            .Explained();
        Assert.Equal(decision, assessment.Decision);
        Assert.True(assessment.Probability > 0.03);
        Assert.Equal(
            decision == Decision.RuleOut,
            assessment.Explanation.Any(sentence =>
                sentence.Contains("rule out. Source: Righini 2014", StringComparison.Ordinal)
            )
        );
    }

    [Fact]
    public void A_deciding_rule_names_the_fact_that_it_lacks() =>
        Assert.Contains(EmbolismFeed.Send(Patient("p"), DDimer(400)).Only.Warnings, warning =>
            warning is { Code: "missing-context", CanChangeDecision: true }
        );

    [Fact]
    public void When_no_test_is_left_a_warning_gives_the_risk_that_remains()
    {
        var assessment = EmbolismFeed.Send(Wells(7), DDimer(1200), CtScan("negative")).Only;
        Assert.Equal(Decision.Test, assessment.Decision);
        Assert.Contains(
            "about 15 in 100",
            assessment.Warnings.Single(warning => warning.Code == "no-test-left").Detail,
            StringComparison.Ordinal
        );
    }
}
