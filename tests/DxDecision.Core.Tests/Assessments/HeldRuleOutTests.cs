using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using static DxDecision.Testing.Charts;
using static DxDecision.Testing.Make;

namespace DxDecision.Core.Tests.Assessments;

/// <summary>Results that keep a low probability from ruling the disease out.</summary>
public class HeldRuleOutTests
{
    private static Feed EmbolismFeed => new(Starter("pulmonary-embolism"));

    private static void AssertHeldBelowTheThreshold(string warning, params object[] results)
    {
        var feed = new Feed(Make.Pathway.Replace("0.15", "0.02", StringComparison.Ordinal)).Send(results);
        Assert.Equal(Decision.Test, feed.Only.Decision);
        Assert.Contains(warning, feed.Warnings);
        Assert.True(feed.Only.Probability < 0.03);
    }

    [Fact]
    public void A_rule_out_is_held_when_no_result_is_usable() =>
        AssertHeldBelowTheThreshold("no-usable-result", Scan("a", "p", "equivocal"));

    [Fact]
    public void A_rule_out_is_held_when_the_newest_result_is_unusable() =>
        AssertHeldBelowTheThreshold(
            "newest-unusable",
            Marker("a", "p", 100),
            Marker("b", "p", 100, Day(1)).With("status", "preliminary")
        );

    [Fact]
    public void A_rule_out_is_held_when_a_repeat_set_a_positive_aside() =>
        AssertHeldBelowTheThreshold("positive-set-aside", Marker("a", "p", 3000), Marker("b", "p", 100, Day(1)));

    [Fact]
    public void A_rule_out_is_held_when_another_test_of_the_group_set_a_positive_aside() =>
        AssertHeldBelowTheThreshold(
            "positive-set-aside",
            Scan("a", "p", "negative"),
            Answer("b", "p", "urn:example:lab|ultrasound", "positive")
        );

    [Fact]
    public void An_invalid_result_that_was_repeated_holds_nothing()
    {
        var feed = new Feed().Send(
            Scan("a", "p", "invalid"),
            Marker("b", "p", 100),
            Scan("c", "p", "negative", Day(1))
        );
        Assert.Equal(Decision.RuleOut, feed.Only.Decision);
    }

    [Theory]
    [InlineData("a", "2026-03-01")]
    [InlineData("z", "2026-03-01")]
    [InlineData("a", Noon)]
    public void An_unusable_result_that_may_be_the_newest_holds_a_rule_out(string id, string time) =>
        Assert.Contains(
            "newest-unusable",
            new Feed().Send(Marker("m", "p", 100), Marker(id, "p", 6000, time).With("status", "preliminary")).Warnings
        );

    [Fact]
    public void A_d_dimer_that_fell_on_heparin_is_held() =>
        EmbolismFeed.Send(Wells(1), DDimer(4000), DDimer(700, 3)).IsHeldBy("result-set-aside");

    [Fact]
    public void A_preliminary_value_that_was_never_finalised_holds_a_later_rule_out() =>
        EmbolismFeed
            .Send(Wells(1), DDimer(4000).With("status", "preliminary"), DDimer(700, 3))
            .IsHeldBy("result-set-aside");

    [Fact]
    public void A_score_that_fell_after_the_result_does_not_rule_out() =>
        EmbolismFeed.Send(Wells(7), DDimer(400), Wells(3, 2)).IsHeldBy("result-set-aside");

    [Fact]
    public void Results_that_were_set_aside_are_also_tried_together()
    {
        var feed = new Feed(
            """
            id: two
            condition: [snomed|1]
            episode: 7d
            pretest: { rules: [{ probability: 0.1 }] }
            thresholds: { test: 0.03, treat: 0.85 }
            tests:
              - { id: a, codes: ['urn:t|a'], intervals: &low [{ below: 1, lr: 0.2 }, { from: 1, lr: 0.9 }] }
              - { id: b, codes: ['urn:t|b'], intervals: *low }
            """
        );
        feed.Send(
            Number("a1", "p", "urn:t|a", 5),
            Number("a2", "p", "urn:t|a", 0, time: Day(1)),
            Number("b2", "p", "urn:t|b", 0, time: Day(1))
        );
        Assert.Equal(Decision.RuleOut, feed.Only.Decision);
        feed.Send(Number("b1", "p", "urn:t|b", 5)).IsHeldBy("result-set-aside");
    }

    [Fact]
    public void A_repeat_that_agrees_still_rules_out() =>
        Assert.Equal(Decision.RuleOut, EmbolismFeed.Send(Wells(1), DDimer(450), DDimer(200, 3)).Only.Decision);
}
