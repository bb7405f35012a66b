using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;

namespace DxDecision.Core.Tests.Assessments;

public class ExplanationTests
{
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
        Assert.StartsWith("A rule decides here", lines[0], StringComparison.Ordinal);
        Assert.Equal("Read: Age 45; Wells score 1; D-dimer 320 ng/mL, where positive is >=500 ng/mL.", lines[6]);
        Assert.Equal(
            "Before testing, about 6 in 100 such patients have the disease (Wells score below 2). "
                + "Source: Ceriani 2010, doi 10.1111/j.1538-7836.2010.03801.x.",
            lines[1]
        );
        Assert.StartsWith(
            "D-dimer 320 ng/mL lowers this to about 8 in 1,000 (likelihood ratio 0.125). "
                + "Source: Derived from the fit in Kohn 2017",
            lines[2],
            StringComparison.Ordinal
        );
        Assert.StartsWith(
            "At 0.8% the probability is below the test threshold of 3%.",
            lines[3],
            StringComparison.Ordinal
        );
        Assert.Contains(": rule out. Source: Righini 2014", lines[4], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(0.000523, "under 0.1%")]
    [InlineData(0.00792, "0.8%")]
    [InlineData(0.2314, "23%")]
    [InlineData(0.9934, "99.3%")]
    [InlineData(0.99999, "over 99.9%")]
    [InlineData(0.0298, "2.98%")]
    [InlineData(0.8471, "84.7%")]
    public void A_probability_has_few_digits_unless_they_would_hide_its_side_of_a_threshold(
        double probability,
        string shown
    ) => Assert.Equal(shown, Explainer.Chance(probability, new(0.03, 0.85)));

    [Theory]
    [InlineData(0.001, "under 0.1%")]
    [InlineData(0.0005, "0.0125%")]
    public void A_tiny_probability_shows_its_digits_only_beside_a_tinier_threshold(double threshold, string shown) =>
        Assert.Equal(shown, Explainer.Chance(0.000125, new(threshold, 0.95)));
}
