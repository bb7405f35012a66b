using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.PathwayFiles;

namespace DxDecision.Core.Tests.PathwayFiles;

public class PathwayFileTests
{
    private const string LowExample =
        "\nexamples:\n  - { title: Low, results: { marker: 100 }, expect: { decision: rule-out, probability: 0.009 } }";

    [Theory]
    [InlineData("episode:", "epsiode:", 4, "Did you mean `episode`?")]
    [InlineData("sensitivity: 0.83", "sensitivty: 0.83", 31, "Did you mean `sensitivity`?")]
    [InlineData("from: 250, below: 500", "from: 260, below: 500", 23, "gap")]
    [InlineData("from: 250, below: 500", "above: 250, below: 500", 23, "gap")]
    [InlineData("from: 250, below: 500", "from: 250, upTo: 500", 24, "overlap")]
    [InlineData("probability: 0.15", "probability: 15", 9, "write 15% as 0.15")]
    [InlineData("probability: 0.15", "probability: 0", 9, "above 0 and below 1")]
    [InlineData("specificity: 0.96", "specificity: 1.2", 32, "runs from 0 to 1")]
    [InlineData("lr: 5", "lr: -5", 25, "negative")]
    [InlineData("lr: 5", "lr: 5,5", 25, "Unknown key '5'")]
    [InlineData("lr: 5", "lr: { value: 5, ci: [6, 9] }", 25, "inside its 95% interval")]
    [InlineData("test: 0.03", "test: 0.9", 15, "above `treat`")]
    [InlineData("7d", "7", 4, "7d")]
    [InlineData("loinc|48065-7", "lonic|48065-7", 18, "Did you mean `loinc`?")]
    [InlineData("loinc|48065-7", "48065-7", 18, "system|code")]
    [InlineData("loinc|48065-7", "loinc|48065-7, loinc|48066-5", 17, "FEU and DDU")]
    [InlineData("loinc|36147-7", "loinc|48065-7", 29, "would count twice")]
    [InlineData("id: scan", "id: marker", 29, "Two tests")]
    [InlineData("lrPositive: 6", "lrPositive: 0.6", 36, "at least 1")]
    [InlineData("    - probability: 0.15\n", "", 7, "last rule")]
    [InlineData("title:", "id:", 2, "Not valid YAML")]
    [InlineData("    unit: ng/mL", "\tunit: ng/mL", 19, "Not valid YAML")]
    public void A_mistake_is_named_with_its_line(string right, string wrong, int line, string cause)
    {
        var error = Assert.Single(
            PathwayFile.Check(Make.Pathway.Replace(right, wrong, StringComparison.Ordinal)).Errors
        );
        Assert.Contains(cause, error.Message, StringComparison.Ordinal);
        Assert.Equal(line, error.Line);
    }

    [Fact]
    public void An_example_that_comes_out_as_expected_is_no_error() =>
        Assert.Empty(PathwayFile.Check(Make.Pathway + LowExample).Errors);

    [Fact]
    public void An_example_that_comes_out_otherwise_is_an_error() =>
        Assert.Contains(
            "got 0.0087",
            PathwayFile
                .Check(Make.Pathway + LowExample.Replace("0.009", "0.008", StringComparison.Ordinal))
                .Errors[0]
                .Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void An_example_that_a_safety_rule_overrules_still_loads_with_a_notice()
    {
        var scanIsReference = Make.Pathway.Replace("11268-0", "36147-7", StringComparison.Ordinal);
        const string Example =
            "\nexamples:\n  - { title: Scan, results: { scan: positive }, "
            + "expect: { decision: test, probability: 0.79 } }";
        var pathway = Given.Parse(scanIsReference + Example);
        Assert.Contains("decided-by-reference", pathway.Examples[0].Notice(pathway), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("warning: known-disease", "expected the warning known-disease")]
    [InlineData("referenceStandard: disease-free", "expected disease-free, got diseased")]
    public void A_story_that_comes_out_otherwise_is_an_error(string expected, string cause)
    {
        var story =
            $"\nexamples:\n  - {{ title: Back, results: {{ marker: 100 }}, "
            + $"days: [{{ day: 9, diagnosis: confirmed }}], expect: {{ decision: rule-out, {expected} }} }}";
        Assert.Contains(
            cause,
            Assert.Single(PathwayFile.Check(Make.Pathway + story).Errors).Message,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("\nappliesWhen: &loop { not: *loop }", "nested")]
    [InlineData("\ndecides: [{ decision: treat }]", "needs `after` or `when`")]
    [InlineData("\n  unit: mg/dL", "needs a `cutoff`")]
    [InlineData("\n  withoutStatus: yes", "confirmed or unconfirmed")]
    public void A_mistake_in_the_rules_about_diagnoses_is_named(string added, string cause) =>
        Assert.Contains(
            cause,
            Assert.Single(PathwayFile.Check(Make.Pathway + added).Errors).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void The_version_does_not_follow_the_line_endings()
    {
        var version = Given.Parse(Make.Pathway).Version;
        Assert.Equal(version, Given.Parse($"\uFEFF{Make.Pathway.ReplaceLineEndings("\r\n")}\r\n\r\n").Version);
    }

    [Fact]
    public void The_version_follows_the_content()
    {
        var version = Given.Parse(Make.Pathway).Version;
        Assert.NotEqual(version, Given.Parse(Make.Pathway.Replace("0.15", "0.16", StringComparison.Ordinal)).Version);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void Damaged_files_give_errors_not_exceptions()
    {
        var random = new Random(7);
        var starters = Directory.GetFiles(Repository.File("deploy/pathways")).Order().Select(File.ReadAllText).ToList();
        string[] junk = ["", "[", "{", "}", "*x", "&x ", "~", "-1", "1e99", ": ", "\n", "'", "0", "[]", "!!x "];
        var refused = Enumerable
            .Range(0, 1_500)
            .Count(_ =>
            {
                var text = starters[random.Next(starters.Count)];
                var at = random.Next(text.Length - 6);
                return PathwayFile
                        .Check(text.Remove(at, random.Next(6)).Insert(at, junk[random.Next(junk.Length)]))
                        .Errors.Count > 0;
            });
        Assert.InRange(refused, 300, 1_400);
    }

    [Fact]
    public void A_file_that_is_nested_too_deep_is_an_error() =>
        Assert.NotEmpty(PathwayFile.Check(new string('[', 100_000)).Errors);
}
