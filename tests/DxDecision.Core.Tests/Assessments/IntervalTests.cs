using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using static DxDecision.Core.Tests.Given;

namespace DxDecision.Core.Tests.Assessments;

/// <summary>The interval around a probability, from those of its ratios.</summary>
public class IntervalTests
{
    private const string Ratio = "lrPositive: { value: 4, ci: [2, 8] }, lrNegative: 0.5";

    private static Pathway TreatingFromSixTenths() => Given.Tests("0.2", "test: 0.03, treat: 0.6", Ratio, Ratio);

    [Fact]
    public void An_interval_follows_from_that_of_the_ratio()
    {
        var interval = TreatingFromSixTenths().With("positive").Interval;
        Assert.Equal((0.333333333333, 0.666666666667), (interval.Lower, interval.Upper));
    }

    [Fact]
    public void An_interval_that_straddles_a_threshold_is_warned_of()
    {
        var assessment = TreatingFromSixTenths().With("positive");
        Assert.True(assessment.Interval.StraddlesThreshold);
        Assert.Contains(assessment.Warnings, warning => warning.Code == "straddles-threshold");
    }

    [Fact]
    public void The_errors_of_two_ratios_add_in_quadrature()
    {
        var interval = TreatingFromSixTenths().With("positive", "positive").Interval;
        Assert.Equal(4 / Math.Pow(2, Math.Sqrt(2)), interval.Lower / (1 - interval.Lower), 9);
    }

    [Fact]
    public void An_interval_clear_of_the_thresholds_straddles_none() =>
        Assert.False(TreatingFromSixTenths().With("positive", "positive").Interval.StraddlesThreshold);

    [Fact]
    public void An_interval_is_incomplete_when_a_ratio_has_none() =>
        Assert.False(Given.Tests("0.2", Wide, Ratio, Ratio).With("positive", "negative").Interval.Complete);

    [Fact]
    public void A_studys_counts_give_the_interval_that_epiR_gives()
    {
        var evidence = Given.Tests("0.2", Wide, "study: { tp: 49, fp: 5, fn: 1, tn: 45 }").With("positive").Evidence[0];
        Assert.Equal(
            (9.8, 4.262679, 22.530432),
            (
                evidence.LikelihoodRatio,
                Math.Round(evidence.LikelihoodRatioLower.Value, 6),
                Math.Round(evidence.LikelihoodRatioUpper.Value, 6)
            )
        );
    }

    [Fact]
    public void A_study_with_an_empty_cell_gives_a_finite_ratio() =>
        Assert.Equal(
            21,
            Given
                .Tests("0.2", Wide, "study: { tp: 10, fp: 0, fn: 0, tn: 10 }")
                .With("positive")
                .Evidence[0]
                .LikelihoodRatio
        );
}
