using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using static DxDecision.Core.Tests.Given;

namespace DxDecision.Core.Tests.Assessments;

/// <summary>Ratios that depend on another result or on the patient.</summary>
public class DependentRatioTests
{
    private static Pathway DependingOnTheFirstTest() =>
        Given.Tests(
            "0.2",
            Wide,
            "lrPositive: 2, lrNegative: 0.5",
            "lrPositive: 9, lrNegative: 0.5, after: { test: a, is: positive }",
            "lrPositive: 9, lrNegative: 0.5, variants: [{ after: { test: a, is: positive }, lrPositive: 3 }]"
        );

    [Fact]
    public void Ratios_that_hold_after_a_positive_are_used_after_one() =>
        Assert.Equal(
            [2, 9, 3],
            DependingOnTheFirstTest().With("positive", "positive", "positive").Evidence.Select(e => e.LikelihoodRatio)
        );

    [Fact]
    public void Ratios_that_hold_after_a_positive_are_not_used_after_a_negative() =>
        Assert.Equal(
            [0.5, 9],
            DependingOnTheFirstTest().With("negative", "positive", "positive").Evidence.Select(e => e.LikelihoodRatio)
        );

    [Fact]
    public void A_result_whose_prerequisite_is_missing_is_not_counted() =>
        Assert.Equal(
            "prerequisite-missing",
            DependingOnTheFirstTest().With([null, "positive"]).NotCounted.Single().Reason
        );

    [Fact]
    public void A_test_whose_prerequisite_is_missing_is_not_offered() =>
        Assert.DoesNotContain(DependingOnTheFirstTest().With().NextTests, next => next.Test == "b");

    [Fact]
    public void A_variant_that_names_only_a_claim_keeps_the_intervals() =>
        Assert.Equal(
            50,
            Given
                .Tests(
                    "0.2",
                    Wide,
                    "cutoff: { from: 5 }, sensitivity: 0.9, specificity: 0.9, "
                        + "intervals: [{ below: 5, lr: 0.1 }, { from: 5, lr: 50 }], "
                        + "variants: [{ when: { sex: male }, specificity: 0.3 }]"
                )
                .With(new DescribedPatient { Sex = Sex.Male }, "9")
                .Evidence[0]
                .LikelihoodRatio
        );
}
