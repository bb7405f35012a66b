using DxDecision.Core.Accuracy;
using DxDecision.Core.Pathways;
using static DxDecision.Testing.Learning;

namespace DxDecision.Core.Tests.Learning;

public class ReviewTests
{
    private static ReviewedAccuracy Lab(int seed, int size = 600, Func<Truth, Truth> verdict = null) =>
        ReviewedAccuracy.Of(ReviewedLab(new(seed), 6_000, size, verdict), Confidence.Default);

    private static bool Holds(Estimate estimate, double truth) => estimate.Lower <= truth && truth <= estimate.Upper;

    [Fact]
    public void The_intervals_hold_the_truth_and_the_plan_foresees_their_width()
    {
        var labs = Enumerable.Range(0, 60).Select(seed => Lab(seed)).ToList();
        Assert.InRange(labs.Count(lab => Holds(lab.Sensitivity, 0.88)), 54, 60);
        Assert.InRange(labs.Count(lab => Holds(lab.Specificity, 0.62)), 54, 60);

        var planned = ReviewPlan.For(new(713, 0, 32, 0, 2017, 3238), 0.88).Single(plan => plan.Size == 600);
        Assert.Equal(
            labs.Average(lab => (lab.Sensitivity.Upper - lab.Sensitivity.Lower).Value),
            planned.SensitivityWidth,
            0.02
        );
    }

    [Fact]
    public void When_the_hard_cases_are_the_diseased_ones_the_interval_still_holds_the_truth()
    {
        var lab = Lab(1, verdict: truth => truth == Truth.Diseased ? Truth.Unverified : truth);
        Assert.True(lab.Sensitivity.Value > 0.93 && lab.Unresolved > 0);
        Assert.True(Holds(lab.Sensitivity, 0.88));
    }

    [Fact]
    public void A_review_of_everyone_gives_the_plain_exact_interval()
    {
        var results = ReviewedLab(new(1), 500, 500);
        var plain = new Measures(results.Covered, Confidence.Default).Sensitivity;
        var reviewed = ReviewedAccuracy.Of(results, Confidence.Default).Sensitivity;
        Assert.Equal(plain.Lower.Value, reviewed.Lower.Value, 9);
        Assert.Equal(plain.Upper.Value, reviewed.Upper.Value, 9);
    }

    [Fact]
    public void Cases_after_the_last_verdict_are_not_yet_drawn_and_two_reviews_pool_their_chances()
    {
        ReviewDesign Design(string id) => new(id, Start, Start.AddDays(9), Positives: 0, Negatives: 100, Start);
        DrawnCase Case(string review, int position, Truth truth) =>
            new(review, position, IsPositive: false, $"{review}{position}", Start, truth, truth != Truth.Unverified);

        var sample = new ReviewSample(
            [Design("a"), Design("b"), Design("c")],
            [
                Case("a", 0, Truth.Unverified),
                Case("a", 1, Truth.Diseased),
                Case("a", 2, Truth.Unverified),
                Case("b", 0, Truth.DiseaseFree),
                Case("b", 1, Truth.DiseaseFree),
                Case("c", 0, Truth.Unverified),
            ]
        );

        Assert.Equal(["a0", "a1", "b0", "b1"], sample.Cases.Keys.Order());
        Assert.All(sample.Cases.Values, one => Assert.Equal(25, one.Weight, 9));
        Assert.Equal(2, sample.Reviews.Count);
    }

    [Fact]
    public void A_feed_of_confirmations_has_no_predictive_value()
    {
        var measures = new Measures(new(90, 0, 3, 0, 200, 400), Confidence.Default);
        Assert.All([measures.Ppv, measures.Npv, measures.Prevalence, measures.Accuracy], figure =>
            Assert.Null(figure.Value)
        );
        Assert.Equal(1, new Measures(new(90, 0, 3, 50), Confidence.Default).Ppv.Value);
    }
}
