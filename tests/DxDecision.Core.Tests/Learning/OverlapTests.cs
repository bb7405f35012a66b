using DxDecision.Core.Assessments;
using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;
using static DxDecision.Testing.Learning;

namespace DxDecision.Core.Tests.Learning;

public class OverlapTests
{
    // Each negative has a ratio of 0.2, and the prior odds are 0.25.
    private static Assessment With(string keys, params double?[] values) =>
        Assessor
            .Assess(
                Parse($"{Binary(0.2, (0.9, 0.5), (0.9, 0.5), (0.9, 0.5))}\n{keys}"),
                Record(new("p", values, null)),
                Start
            )[0]
            .Explained();

    private static double Odds(double probability) => probability / (1 - probability);

    [Theory]
    [InlineData("", 0.01)]
    [InlineData("overlap: 0", 0.01)]
    [InlineData("overlap: 1", 0.05)]
    [InlineData("overlap: 0.5", 0.0292402)]
    [InlineData("overlap: 1\noverlapShift: 0.6931472", 0.1)]
    public void The_sum_of_the_log_ratios_is_divided_and_a_lone_result_keeps_its_own(string keys, double odds)
    {
        Assert.Equal(odds, Odds(With(keys, 0, 0).Probability), 6);
        Assert.Equal(0.05, Odds(With(keys, 0).Probability), 9);
        Assert.Null(With(keys, 0).Overlap);
    }

    [Fact]
    public void The_allowance_is_a_step_of_its_own_and_next_tests_foresee_it()
    {
        var both = With("overlap: 1", 0, 0);
        Assert.Equal(5, both.Overlap.OddsRatio, 6);
        Assert.Equal(0.01, Odds(both.Evidence[^1].ProbabilityAfter), 6);
        Assert.Contains(both.Explanation, sentence =>
            sentence.Contains("multiplies the odds by 5", StringComparison.Ordinal)
        );

        var foreseen = With("overlap: 1", 0).NextTests[0].Outcomes[1];
        Assert.Equal(
            (both.Probability, Decision.Test, null),
            (foreseen.ProbabilityAfter, foreseen.Decision, foreseen.Chance)
        );
    }

    [Fact]
    public void The_interval_narrows_as_the_ratios_do()
    {
        var file = Binary(0.2, (0.9, 0.5), (0.9, 0.5))
            .Replace(
                "sensitivity: 0.9\n    specificity: 0.5",
                "study: { tp: 90, fn: 10, fp: 50, tn: 50 }",
                StringComparison.Ordinal
            );
        double Width(string keys) =>
            Assessor.Assess(Parse($"{file}\n{keys}"), Record(new("p", [0, 0], null)), Start)[0].Assessment.Interval
                is var interval
                ? Math.Log(Odds(interval.Upper) / Odds(interval.Lower))
                : 0;

        Assert.Equal(Width("") / 2, Width("overlap: 1"), 6);
    }

    [Theory]
    [InlineData("", 2, true)]
    [InlineData("decides: [{ after: { test: t0, is: negative }, decision: rule-out }]", 2, false)]
    [InlineData("overlap: 0", 2, false)]
    public void A_rule_out_that_an_overlap_would_undo_says_so_unless_the_file_states_one(
        string keys,
        int negatives,
        bool warns
    )
    {
        var assessment = With(keys, [.. Enumerable.Repeat<double?>(0, negatives)]);
        Assert.Equal(
            (Decision.RuleOut, warns),
            (assessment.Decision, assessment.Warnings.Any(warning => warning.Code == "overlap-unknown"))
        );
    }

    [Theory]
    [InlineData("overlap: 1.2")]
    [InlineData("overlap: -0.1")]
    [InlineData("overlapShift: 0.2")]
    public void An_impossible_overlap_is_a_mistake(string keys) =>
        Assert.Contains(
            "overlap",
            Assert.Single(PathwayFile.Check($"{Binary(0.2, (0.9, 0.5))}\n{keys}").Errors).Message,
            StringComparison.Ordinal
        );
}
