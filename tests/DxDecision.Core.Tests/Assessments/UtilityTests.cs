using CsCheck;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Tests.Assessments;

/// <summary>Thresholds and gains against plain expected utility, worked out by trying every policy.</summary>
public class UtilityTests
{
    private static readonly Gen<(int Diseased, int DiseaseFree)[]> Study = Gen.Select(
        Gen.Int[1, 60],
        Gen.Int[1, 60]
    ).Array[2, 5];

    private static readonly Lazy<List<Choice>> RandomChoices = new(DrawChoices);

    private static string Intervals((int Diseased, int DiseaseFree)[] study, bool withCounts)
    {
        var (cases, controls) = (study.Sum(level => level.Diseased), study.Sum(level => level.DiseaseFree));
        string Ratio(int d, int f) =>
            withCounts
                ? $"{{ diseased: [{d}, {cases}], diseaseFree: [{f}, {controls}] }}"
                : $"{(double)d * controls / ((double)f * cases)}";
        var levels = study.Select(
            (level, i) => $"{{ from: {i}, below: {i + 1}, lr: {Ratio(level.Diseased, level.DiseaseFree)} }}"
        );
        return $"intervals: [{string.Join(", ", levels)}]";
    }

    // The best of all ways to choose which results lead to treatment.
    private static double Testing(
        (int Diseased, int DiseaseFree)[] study,
        double p,
        double harm,
        double benefit,
        double cost
    ) =>
        Enumerable
            .Range(0, 1 << study.Length)
            .Max(policy =>
                study
                    .Where((_, i) => (policy & (1 << i)) != 0)
                    .Sum(level =>
                        (p * level.Diseased / study.Sum(l => l.Diseased) * benefit)
                        - ((1 - p) * level.DiseaseFree / study.Sum(l => l.DiseaseFree) * harm)
                    )
            ) - cost;

    private static Decision BestDecision(double gainOfTesting, double gainOfTreating)
    {
        if (gainOfTesting > 1e-9)
        {
            return Decision.Test;
        }

        return gainOfTreating > 0 ? Decision.Treat : Decision.RuleOut;
    }

    private static Decision DecisionAt(double probability, Thresholds thresholds)
    {
        if (probability >= thresholds.Treat)
        {
            return Decision.Treat;
        }

        return probability < thresholds.Test ? Decision.RuleOut : Decision.Test;
    }

    private static List<Choice> DrawChoices()
    {
        List<Choice> choices = [];
        var generator = Gen.Select(Study.Array[1, 2], Gen.Int[1, 999], Gen.Int[1, 9], Gen.Int[1, 20], Gen.Int[0, 30]);
        foreach (var (studies, perThousand, harm, benefit, costInHundredths) in Seeded.Cases(generator, 600))
        {
            var p = perThousand / 1000.0;
            var cost = costInHundredths / 100.0;
            var assessment = Given
                .Tests(
                    $"{p}",
                    $"harm: {harm}, benefit: {benefit}",
                    [.. studies.Select(study => $"harm: {cost}, {Intervals(study, true)}")]
                )
                .With();
            var treating = (p * benefit) - ((1 - p) * harm);
            var gains = studies
                .Select(study => (Testing(study, p, harm, benefit, cost) - Math.Max(0, treating)) / benefit)
                .ToList();
            choices.Add(new(p, cost, treating, gains, assessment));
        }

        return choices;
    }

    private static Pathway WithTestOfHarm(string harm) =>
        Given.Tests("0.2", "harm: 1, benefit: 9", $"sensitivity: 0.9, specificity: 0.8, harm: {harm}");

    private static Assessment BeforeAWeakAndAStrongTest() =>
        Given
            .Tests(
                "0.2",
                "test: 0.05, treat: 0.5",
                "lrPositive: 1.5, lrNegative: 0.8",
                "sensitivity: 0.9, specificity: 0.8"
            )
            .With();

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_tests_gain_is_that_of_the_best_policy() =>
        Assert.All(RandomChoices.Value, choice =>
            Assert.Equal(
                choice.GainsOfTesting.OrderDescending(),
                choice.Assessment.NextTests.Select(next => next.ExpectedGain.Value),
                (a, b) => Math.Abs(a - b) < 1e-9
            )
        );

    [Fact]
    [Trait("Speed", "Slow")]
    public void The_thresholds_give_the_decision_of_the_best_policy()
    {
        HashSet<Decision> seen = [];
        foreach (var choice in RandomChoices.Value.Where(choice => choice.HasOneBestDecision))
        {
            var best = BestDecision(choice.GainsOfTesting.Max(), choice.GainOfTreating);
            seen.Add(best);
            Assert.Equal(best, DecisionAt(choice.Pretest, choice.Assessment.Thresholds));
        }

        Assert.Equal(3, seen.Count);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void Bare_ratios_give_a_range_that_holds_the_true_gain() =>
        Seeded.Run(Gen.Select(Study, Gen.Int[1, 999]), 400, sample =>
        {
            var (study, perThousand) = sample;
            var p = perThousand / 1000.0;
            var range = Given
                .Tests($"{p}", "harm: 1, benefit: 3", Intervals(study, false))
                .With()
                .NextTests[0]
                .GainRange;
            Assert.InRange(
                (Testing(study, p, 1, 3, 0) - Math.Max(0, (4 * p) - 1)) / 3,
                range.Lower - 1e-9,
                range.Upper + 1e-9
            );
        });

    [Fact]
    public void Thresholds_are_those_of_Pauker_and_Kassirer()
    {
        var pathway = WithTestOfHarm("0.1");
        Assert.Equal((0.2 + 0.1) / (0.2 + 8.1), pathway.With().Thresholds.Test, 10);
        Assert.Equal((0.8 - 0.1) / (0.8 + 0.9), pathway.With().Thresholds.Treat, 10);
    }

    [Fact]
    public void Thresholds_meet_when_no_test_is_left() =>
        Assert.Equal(new Thresholds(0.1, 0.1), WithTestOfHarm("0.1").With("negative").Thresholds);

    [Fact]
    public void Thresholds_meet_when_no_test_is_worth_its_harm() =>
        Assert.Equal(new Thresholds(0.1, 0.1), WithTestOfHarm("5").With().Thresholds);

    [Fact]
    public void A_next_test_that_can_change_the_decision_comes_first()
    {
        var next = BeforeAWeakAndAStrongTest().NextTests;
        Assert.Equal([("b", true), ("a", false)], next.Select(test => (test.Test, test.CanChangeDecision)));
    }

    [Fact]
    public void A_next_test_shows_each_outcome()
    {
        var next = BeforeAWeakAndAStrongTest().NextTests;
        Assert.Equal(
            [("positive", 0.529412, Decision.Treat, 0.34), ("negative", 0.030303, Decision.RuleOut, 0.66)],
            next[0]
                .Outcomes.Select(outcome =>
                    (outcome.Result, Math.Round(outcome.ProbabilityAfter, 6), outcome.Decision, outcome.Chance.Value)
                )
        );
    }

    /// <summary>
    /// A patient before any test, with what treating and each test would gain by plain expected utility.
    /// </summary>
    private sealed record Choice(
        double Pretest,
        double CostOfTesting,
        double GainOfTreating,
        List<double> GainsOfTesting,
        Assessment Assessment
    )
    {
        public bool HasOneBestDecision =>
            Math.Abs(GainOfTreating) > 1e-9 && (Math.Abs(GainsOfTesting.Max()) > 1e-9 || CostOfTesting == 0);
    }
}
