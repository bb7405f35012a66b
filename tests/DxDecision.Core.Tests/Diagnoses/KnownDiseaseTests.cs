using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using static DxDecision.Testing.Charts;
using static DxDecision.Testing.Make;

namespace DxDecision.Core.Tests.Diagnoses;

/// <summary>What a diagnosis from before or after the episode does to a rule-out.</summary>
public class KnownDiseaseTests
{
    [Fact]
    public void A_diagnosis_made_by_the_time_of_the_last_result_holds_the_rule_out()
    {
        var feed = new Feed().Send(Confirmed(Embolism, -0.02), DDimer(100));
        feed.IsHeldBy("already-diagnosed");
        Assert.Equal((Decision.RuleOut, Truth.Diseased), (feed.Episodes[0].BlindDecision, feed.Episodes[0].Truth));
    }

    [Fact]
    public void A_later_diagnosis_leaves_the_rule_out_but_comes_first()
    {
        var assessment = new Feed().Send(DDimer(100), Confirmed(Embolism, 20)).Episodes[0].Explained();
        Assert.Equal((Decision.RuleOut, "contradicted"), (assessment.Decision, assessment.Warnings[0].Code));
        Assert.StartsWith("The disease has since been diagnosed", assessment.Explanation[0], StringComparison.Ordinal);
        Assert.StartsWith("diagnosed since", Explainer.Headline(assessment), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("", "{}", true)]
    [InlineData("knownFor: 100d", "{}", false)]
    [InlineData("knownFor: 300d", "{}", true)]
    [InlineData("", "{ 'abatementDateTime': '2026-01-01' }", false)]
    [InlineData("", "{ 'abatementDateTime': '2026-04-01' }", true)]
    [InlineData("", "{ 'abatementDateTime': '9999-12-31' }", true)]
    [InlineData("", "{ 'clinicalStatus': { 'text': 'remission' } }", false)]
    [InlineData("", "{ 'clinicalStatus': { 'text': 'relapse' }, 'abatementDateTime': '2026-01-01' }", true)]
    public void An_earlier_diagnosis_is_known_until_it_ends_or_lapses(string setting, string written, bool isKnown)
    {
        var feed = new Feed($"{Make.Pathway}\n  {setting}").Send(Confirmed(Embolism, -200).With(written), DDimer(100));
        Assert.Equal(isKnown ? Decision.Test : Decision.RuleOut, feed.Only.Decision);
        Assert.Equal(isKnown, feed.Warnings.Contains("known-disease"));
    }

    [Fact]
    public void Refuting_a_recurrence_does_not_end_an_active_diagnosis() =>
        new Feed().Send(Confirmed(Embolism, -30), Refuted(Embolism, -10), DDimer(100)).IsHeldBy("known-disease");

    [Fact]
    public void A_result_from_before_the_diagnosis_counts_however_early_the_onset() =>
        Assert.Equal(
            "3000 ng/mL",
            new Feed().Send(DDimer(3000), Confirmed(Embolism, 0.2).With("onsetDateTime", Day(-100))).Verdict
        );

    [Theory]
    [InlineData(Ct, -10)]
    [InlineData("24627-2", 0)]
    public void A_report_that_found_the_disease_holds_a_rule_out_whatever_its_code_or_episode(string code, int day) =>
        Assert.Equal(
            Decision.Test,
            new Feed().Send(Report(code, day).Concluding(Embolism), DDimer(100)).Episodes[^1].Assessment.Decision
        );

    [Fact]
    public void A_rule_out_tells_of_an_earlier_treat_ahead_of_a_diagnosis_with_no_status()
    {
        var feed = new Feed().Send(
            Wells(7, -20),
            DDimer(3000, -20),
            CtScan("positive", -20),
            DDimer(100),
            Confirmed(Embolism, -400).With("{ 'verificationStatus': null }")
        );
        Assert.Equal(
            ["earlier-episode-unsettled", "diagnosis-not-counted"],
            feed.Episodes[1].Assessment.Warnings.Take(2).Select(warning => warning.Code)
        );
    }

    [Theory]
    [InlineData(-80, Decision.Test)]
    [InlineData(-100, Decision.RuleOut)]
    public void A_positive_reference_result_is_known_for_the_reference_window(int day, Decision decision) =>
        Assert.Equal(decision, new Feed().Send(Culture("positive", day), DDimer(100)).Only.Decision);
}
