using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Probabilities;

namespace DxDecision.Core.Tests;

public class ProbabilityTests
{
    private const string Wide = "test: 0.03, treat: 0.85";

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
    public void Worked_examples_with_a_ratio()
    {
        Assert.Equal(0.666667, Bayes.PostTest(Probability.Of(0.2), LikelihoodRatio.Of(8)).Value, 6);
        Assert.Equal(76, Bayes.RatioNeeded(Probability.Of(0.05), Probability.Of(0.8)), 9);
        Assert.Equal(0.8, Given.Tests("0.05", Wide, "lrPositive: 76, lrNegative: 0.5").With("positive").Probability);
    }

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
    public void Ratios_of_zero_and_infinity_give_neither_certainty_nor_nan()
    {
        var pathway = Given.Tests(
            "0.2",
            "harm: 1, benefit: 9",
            [.. Enumerable.Repeat("sensitivity: 1, specificity: 1", 10), "lrPositive: .inf, lrNegative: 0"]
        );
        Assert.Equal(0.2, pathway.With("positive", "negative").Probability);
        Assert.All(new[] { "positive", "negative" }, result =>
        {
            var assessment = pathway.With([.. Enumerable.Repeat(result, 10)]);
            Assert.True(assessment.Probability is > 0 and < 1);
            Assert.Contains(assessment.Warnings, warning => warning.Code == "ratio-capped");
            Assert.DoesNotContain(
                "100%",
                DxJson.Write(assessment.Explained().Explanation[^1].Split("the probability")[0]),
                StringComparison.Ordinal
            );
        });
    }

    [Fact]
    public void An_interval_follows_from_the_ratios_and_says_when_it_straddles_a_threshold()
    {
        const string Ratio = "lrPositive: { value: 4, ci: [2, 8] }, lrNegative: 0.5";
        var one = Given.Tests("0.2", "test: 0.03, treat: 0.6", Ratio, Ratio).With("positive");
        Assert.Equal(
            (0.333333333333, 0.666666666667, true),
            (one.Interval.Lower, one.Interval.Upper, one.Interval.StraddlesThreshold)
        );
        Assert.Contains(one.Warnings, warning => warning.Code == "straddles-threshold");

        var two = Given.Tests("0.2", "test: 0.03, treat: 0.6", Ratio, Ratio).With("positive", "positive").Interval;
        Assert.Equal(4 / Math.Pow(2, Math.Sqrt(2)), two.Lower / (1 - two.Lower), 9);
        Assert.False(two.StraddlesThreshold);
        Assert.False(Given.Tests("0.2", Wide, Ratio, Ratio).With("positive", "negative").Interval.Complete);
    }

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
        Assert.Equal(
            21,
            Given
                .Tests("0.2", Wide, "study: { tp: 10, fp: 0, fn: 0, tn: 10 }")
                .With("positive")
                .Evidence[0]
                .LikelihoodRatio
        );
    }

    [Fact]
    public void A_logistic_model_gives_the_prior_and_gives_way_to_the_rules_when_it_lacks_a_fact()
    {
        var pathway = Given.Tests(
            """
            rules: [{ probability: 0.02 }], model: { intercept: -2, terms: [
                { coefficient: 0.05, times: age, center: 50 }, { coefficient: 0.4, when: { sex: male } }, { coefficient: 1, when: { condition: [icd10|C*] } },
                { coefficient: -0.1, times: { codes: [loinc|718-7], unit: g/dL } }] }
            """,
            Wide,
            "lrPositive: 4, lrNegative: 0.5"
        );
        var patient = new DescribedPatient
        {
            Age = 70,
            Sex = Sex.Male,
            Conditions = ["icd10|C50"],
            Observations = new Dictionary<string, string> { ["loinc|718-7"] = "120 g/L" },
        };

        Assert.Equal(1 / (1 + Math.Exp(0.8)), pathway.With(patient).PretestProbability, 10);
        Assert.Equal(PriorBasis.Model, pathway.With(patient).Prior.Basis);

        var lacking = pathway.With(patient with { Age = null }, "negative");
        Assert.Equal((PriorBasis.Default, Decision.RuleOut), (lacking.Prior.Basis, lacking.Decision));
        Assert.Equal(
            [("missing-context", true), ("default-prior", null)],
            lacking.Warnings.Select(warning => (warning.Code, warning.CanChangeDecision))
        );
    }

    [Theory]
    [InlineData("100", null, true, false)]
    [InlineData("600", null, false, false)]
    [InlineData("300", "positive", false, false)]
    [InlineData("600", "positive", true, false)]
    public void Missing_context_says_for_each_fact_whether_it_could_change_the_decision(
        string marker,
        string scan,
        bool wells,
        bool age
    )
    {
        var warnings = Given
            .Parse(Make.Pathway)
            .With(new DescribedPatient { Sex = Sex.Male }, marker, scan)
            .Warnings.Where(warning => warning.Code == "missing-context");
        Assert.Equal([age, wells], warnings.Select(warning => warning.CanChangeDecision.Value));
    }

    [Fact]
    public void Facts_that_matter_only_together_are_both_flagged()
    {
        var pathway = Given.Tests(
            "rules: [{ probability: 0.1 }], modifiers: [{ when: { sex: male }, oddsRatio: 2 }, { when: { age: { from: 60 } }, oddsRatio: 2 }]",
            Wide,
            "lrPositive: 4, lrNegative: 0.1"
        );
        Assert.Equal([true, true], pathway.With("negative").Warnings.Select(warning => warning.CanChangeDecision));
        Assert.Equal(
            [false],
            pathway
                .With(new DescribedPatient { Age = 30 }, "negative")
                .Warnings.Select(warning => warning.CanChangeDecision)
        );
    }

    [Fact]
    public void A_ratio_may_hold_only_after_another_result()
    {
        var pathway = Given.Tests(
            "0.2",
            Wide,
            "lrPositive: 2, lrNegative: 0.5",
            "lrPositive: 9, lrNegative: 0.5, after: { test: a, is: positive }",
            "lrPositive: 9, lrNegative: 0.5, variants: [{ after: { test: a, is: positive }, lrPositive: 3 }]"
        );
        Assert.Equal(
            [2, 9, 3],
            pathway.With("positive", "positive", "positive").Evidence.Select(e => e.LikelihoodRatio)
        );
        Assert.Equal(
            [0.5, 9],
            pathway.With("negative", "positive", "positive").Evidence.Select(e => e.LikelihoodRatio)
        );
        Assert.Equal("prerequisite-missing", pathway.With([null, "positive"]).NotCounted.Single().Reason);
        Assert.DoesNotContain(pathway.With().NextTests, next => next.Test == "b");
    }

    [Theory]
    [InlineData(0.123, "about 12 in 100")]
    [InlineData(0.0079, "about 8 in 1,000")]
    [InlineData(0.9996, "about 9,996 in 10,000")]
    [InlineData(1e-9, "fewer than 1 in 1,000,000")]
    public void Frequencies_never_round_a_risk_away(double probability, string words) =>
        Assert.Equal(words, Explainer.Frequency(probability));

    [Fact]
    public void The_explanation_cites_each_figure()
    {
        var pathway = Given.Parse(File.ReadAllText(Repository.File("deploy/pathways/pulmonary-embolism.yaml")));
        var lines = pathway.With(pathway.Examples[0].Patient, "320").Explained().Explanation;
        Assert.Equal(
            "Before testing, about 6 in 100 such patients have the disease (Wells score below 2). Source: Ceriani 2010, doi 10.1111/j.1538-7836.2010.03801.x.",
            lines[0]
        );
        Assert.StartsWith(
            "D-dimer 320 ng/mL lowers this to about 8 in 1,000 (likelihood ratio 0.125). Source: Derived from the fit in Kohn 2017",
            lines[1],
            StringComparison.Ordinal
        );
        Assert.StartsWith(
            "At 0.792% the probability is below the test threshold of 3%.",
            lines[2],
            StringComparison.Ordinal
        );
        Assert.Contains(": rule out. Source: Righini 2014", lines[3], StringComparison.Ordinal);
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

    [Fact]
    public void An_unknown_age_could_change_the_decision_through_an_age_adjusted_cutoff() =>
        Assert.True(
            Given
                .Tests(
                    "0.2",
                    Wide,
                    "cutoff: { from: 500 }, lrPositive: 2, lrNegative: 0.05, variants: [{ when: { age: { from: 50 } }, cutoff: { from: 10, times: age } }]"
                )
                .With("600")
                .Warnings.Single(warning => warning.Code == "missing-context")
                .CanChangeDecision
        );

    [Fact]
    public void A_variant_that_names_only_a_claim_keeps_the_intervals() =>
        Assert.Equal(
            50,
            Given
                .Tests(
                    "0.2",
                    Wide,
                    "cutoff: { from: 5 }, sensitivity: 0.9, specificity: 0.9, intervals: [{ below: 5, lr: 0.1 }, { from: 5, lr: 50 }], variants: [{ when: { sex: male }, specificity: 0.3 }]"
                )
                .With(new DescribedPatient { Sex = Sex.Male }, "9")
                .Evidence[0]
                .LikelihoodRatio
        );
}
