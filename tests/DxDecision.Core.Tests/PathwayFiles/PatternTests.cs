using System.Text.RegularExpressions;
using DxDecision.Core.Assessments;
using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Tests.PathwayFiles;

/// <summary>The manual's patterns are complete files, and mistakes in serial ones are named.</summary>
public partial class PatternTests
{
    public static string Pattern(string id) =>
        Yaml()
            .Matches(File.ReadAllText(Repository.File("docs/patterns.md")))
            .Select(block => block.Groups[1].Value)
            .Single(text => text.StartsWith($"id: {id}\n", StringComparison.Ordinal));

    [Theory]
    [InlineData("score")]
    [InlineData("reflex")]
    [InlineData("serial")]
    [InlineData("exclusion")]
    public void A_pattern_passes_its_own_examples(string id)
    {
        var file = PathwayFile.Check(Pattern(id));

        Assert.Empty(file.Errors);
        Assert.InRange(file.Pathway.Examples.Count, 2, 9);
        Assert.All(file.Pathway.Examples, example => Assert.Null(example.Notice(file.Pathway)));
    }

    [Theory]
    [InlineData("ratios: none", "lrPositive: 3, lrNegative: 0.5", "would count those twice")]
    [InlineData("of: titre", "of: titer", "No test 'titer'")]
    [InlineData("from: 10d, upTo: 6w", "upTo: 6w", "needs a least time")]
    [InlineData("from: 10d, upTo: 6w", "from: 9w", "different episodes")]
    [InlineData("from: 10d, upTo: 6w", "from: 10m", "45min")]
    [InlineData("  - id: rise", "  - id: rise\n    unit: mg", "A change takes no `unit`")]
    [InlineData("require: titre", "require: rise", "nobody can order")]
    [InlineData("overdue: 4w", "overdue: 9w", "after its episode has ended")]
    [InlineData("notBefore: 10d", "notBefore: 3w", "may not be later than `due`")]
    [InlineData("test: rise, upTo: 0.25", "test: rise", "needs `is`, or a range")]
    [InlineData("{ titre: \"1:32\" }, expect", "{ rise: 4 }, expect", "Give two results of 'titre'")]
    public void A_mistake_is_named(string right, string wrong, string cause) =>
        Assert.Contains(
            cause,
            Assert
                .Single(PathwayFile.Check(Pattern("serial").Replace(right, wrong, StringComparison.Ordinal)).Errors)
                .Message,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("episode: 8w", "episode: 8w\noverlap: 0.5", "")]
    [InlineData("  - id: rise", "  - id: rise\n    group: g", ", group: g")]
    [InlineData("  - id: rise", "  - id: rise\n    after: { test: titre, is: positive }", "")]
    public void A_change_and_its_samples_may_both_have_ratios_with_an_allowance(string old, string now, string more)
    {
        var text = Pattern("serial")
            .Replace("ratios: none", $"lrPositive: 3, lrNegative: 0.5{more}", StringComparison.Ordinal)
            .Replace(old, now, StringComparison.Ordinal);

        Assert.Empty(PathwayFile.Read(text).Errors);
    }

    [Fact]
    public void A_file_whose_example_takes_a_result_for_its_own_repeat_still_loads_and_is_asked_to_change()
    {
        var text = Pattern("score")
            .Replace(
                "decides:",
                "followUps: [{ after: { test: marker, is: negative }, require: marker }]\ndecides:",
                StringComparison.Ordinal
            );

        var pathway = PathwayFile.Check(text).Pathway;

        Assert.Equal(Decision.Test, pathway.Examples[0].Patient.Assess(pathway).Assessment.Decision);
        Assert.Contains("follow-up-required", pathway.Examples[0].Notice(pathway), StringComparison.Ordinal);
    }

    [GeneratedRegex("```yaml\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Yaml();
}
