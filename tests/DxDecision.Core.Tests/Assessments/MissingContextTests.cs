using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using static DxDecision.Core.Tests.Given;

namespace DxDecision.Core.Tests.Assessments;

/// <summary>Facts about the patient that a pathway asks for and does not get.</summary>
public class MissingContextTests
{
    private static readonly DescribedPatient FullyDescribed = new()
    {
        Age = 70,
        Sex = Sex.Male,
        Conditions = ["icd10|C50"],
        Observations = new Dictionary<string, string> { ["loinc|718-7"] = "120 g/L" },
    };

    private static Pathway WithLogisticModel() =>
        Given.Tests(
            """
            rules: [{ probability: 0.02 }], model: { intercept: -2, terms: [
                { coefficient: 0.05, times: age, center: 50 }, { coefficient: 0.4, when: { sex: male } },
                { coefficient: 1, when: { condition: [icd10|C*] } },
                { coefficient: -0.1, times: { codes: [loinc|718-7], unit: g/dL } }] }
            """,
            Wide,
            "lrPositive: 4, lrNegative: 0.5"
        );

    private static Pathway WithTwoSmallModifiers() =>
        Given.Tests(
            "rules: [{ probability: 0.1 }], modifiers: [{ when: { sex: male }, oddsRatio: 2 }, "
                + "{ when: { age: { from: 60 } }, oddsRatio: 2 }]",
            Wide,
            "lrPositive: 4, lrNegative: 0.1"
        );

    [Fact]
    public void A_logistic_model_gives_the_prior()
    {
        var assessment = WithLogisticModel().With(FullyDescribed);
        Assert.Equal(1 / (1 + Math.Exp(0.8)), assessment.PretestProbability, 10);
        Assert.Equal(PriorBasis.Model, assessment.Prior.Basis);
    }

    [Fact]
    public void A_logistic_model_gives_way_to_the_rules_when_it_lacks_a_fact()
    {
        var lacking = WithLogisticModel().With(FullyDescribed with { Age = null }, "negative");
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
    public void Facts_that_matter_only_together_are_both_flagged() =>
        Assert.Equal(
            [true, true],
            WithTwoSmallModifiers().With("negative").Warnings.Select(warning => warning.CanChangeDecision)
        );

    [Fact]
    public void A_fact_that_cannot_matter_alone_is_not_flagged() =>
        Assert.Equal(
            [false],
            WithTwoSmallModifiers()
                .With(new DescribedPatient { Age = 30 }, "negative")
                .Warnings.Select(warning => warning.CanChangeDecision)
        );

    [Fact]
    public void An_unknown_age_could_change_the_decision_through_an_age_adjusted_cutoff() =>
        Assert.True(
            Given
                .Tests(
                    "0.2",
                    Wide,
                    "cutoff: { from: 500 }, lrPositive: 2, lrNegative: 0.05, "
                        + "variants: [{ when: { age: { from: 50 } }, cutoff: { from: 10, times: age } }]"
                )
                .With("600")
                .Warnings.Single(warning => warning.Code == "missing-context")
                .CanChangeDecision
        );
}
