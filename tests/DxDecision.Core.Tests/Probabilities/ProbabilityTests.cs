using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Probabilities;
using static DxDecision.Core.Tests.Given;

namespace DxDecision.Core.Tests.Probabilities;

/// <summary>From a pre-test probability and likelihood ratios to the probability after the tests.</summary>
public class ProbabilityTests
{
    private static readonly string[] PerfectTests =
    [
        .. Enumerable.Repeat("sensitivity: 1, specificity: 1", 10),
        "lrPositive: .inf, lrNegative: 0",
    ];

    private static Pathway WithPerfectTests() => Given.Tests("0.2", "harm: 1, benefit: 9", PerfectTests);

    private static Assessment AfterTenPerfectTests(string result) =>
        WithPerfectTests().With([.. Enumerable.Repeat(result, 10)]);

    [Theory]
    [InlineData(0.98, 0.99, 0.0001, 0.009706)]
    [InlineData(0.9, 0.8, 0.2, 0.529412)]
    [InlineData(0.9, 0.8, 0.01, 0.043478)]
    [InlineData(0.9, 0.95, 0.4, 0.923077)]
    [InlineData(0.9, 0.95, 0.1, 0.666667)]
    [InlineData(0.9, 0.95, 0.01, 0.153846)]
    [InlineData(0.95, 0.95, 0.01, 0.161017)]
    [InlineData(0.95, 0.95, 0.5, 0.950000)]
    public void A_positive_result_gives_the_predictive_value(
        double sensitivity,
        double specificity,
        double prevalence,
        double ppv
    ) =>
        Assert.Equal(
            ppv,
            Given
                .Tests($"{prevalence}", Wide, $"sensitivity: {sensitivity}, specificity: {specificity}")
                .With("positive")
                .Probability,
            6
        );

    [Fact]
    public void A_ratio_multiplies_the_odds() =>
        Assert.Equal(0.666667, Probability.Of(0.2).Odds.Times(LikelihoodRatio.Of(8)).Probability.Value, 6);

    [Fact]
    public void A_test_with_the_ratio_needed_reaches_the_probability_exactly() =>
        Assert.Equal(0.8, Given.Tests("0.05", Wide, "lrPositive: 76, lrNegative: 0.5").With("positive").Probability);

    [Fact]
    public void A_probability_exactly_on_a_threshold_stays_on_it()
    {
        // Every way, in these round numbers, of landing exactly on a threshold with two ratios.
        decimal[] ratios = [1.25m, 1.5m, 2, 2.5m, 3, 4, 6, 7.5m, 9, 12, 19];
        var landings = (
            from percent in Enumerable.Range(1, 99)
            from up in ratios
            from down in new[] { 0.1m, 0.125m, 0.2m, 0.25m, 0.5m, 0.75m }
            let exact = percent * up * down / ((percent * up * down) + 100 - percent)
            where exact == Math.Round(exact, 3)
            select (Pretest: percent / 100m, up, down, exact)
        ).ToList();

        Assert.True(landings.Count > 100);
        Assert.All(landings, landing =>
        {
            Assessment At(string thresholds) =>
                Given
                    .Tests(
                        $"{landing.Pretest}",
                        thresholds,
                        $"lrPositive: {landing.up}, lrNegative: 1",
                        $"lrPositive: 1, lrNegative: {landing.down}"
                    )
                    .With("positive", "negative");
            Assert.Equal(
                (Decision.Treat, (double)landing.exact),
                (At($"test: 0, treat: {landing.exact}").Decision, At(Wide).Probability)
            );
            Assert.Equal(Decision.Test, At($"test: {landing.exact}, treat: 1").Decision);
            Assert.Equal(Decision.RuleOut, At($"test: {landing.exact + 1e-9m}, treat: 1").Decision);
        });
    }

    [Fact]
    public void A_threshold_from_harm_and_benefit_is_met_exactly_too() =>
        Assert.All(Enumerable.Range(2, 200), harm =>
            Assert.Equal(
                Decision.Treat,
                Given
                    .Tests("0.5", $"harm: {harm}, benefit: 1", $"lrPositive: {harm}, lrNegative: 0.5")
                    .With("positive")
                    .Decision
            )
        );

    [Theory]
    [InlineData("0.57 ug/mL", 5)]
    [InlineData("0.00057 mg/mL", 5)]
    [InlineData("0.5699999999999999 ug/mL", 0.1)]
    public void A_converted_value_exactly_on_an_edge_stays_on_it(string value, double ratio) =>
        Assert.Equal(
            ratio,
            Given
                .Tests("0.2", Wide, "unit: ng/mL, intervals: [{ below: 570, lr: 0.1 }, { from: 570, lr: 5 }]")
                .With(value)
                .Evidence[0]
                .LikelihoodRatio
        );

    [Fact]
    public void Perfect_tests_that_disagree_cancel_out() =>
        Assert.Equal(0.2, WithPerfectTests().With("positive", "negative").Probability);

    [Theory]
    [InlineData("positive")]
    [InlineData("negative")]
    public void Perfect_tests_are_capped_short_of_certainty(string result)
    {
        var assessment = AfterTenPerfectTests(result);
        Assert.True(assessment.Probability is > 0 and < 1);
        Assert.Contains(assessment.Warnings, warning => warning.Code == "ratio-capped");
        Assert.DoesNotContain(
            "100%",
            DxJson.Write(assessment.Explained().Explanation[^1].Split("the probability")[0]),
            StringComparison.Ordinal
        );
    }
}
