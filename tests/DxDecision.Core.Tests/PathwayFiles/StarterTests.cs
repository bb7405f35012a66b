namespace DxDecision.Core.Tests.PathwayFiles;

/// <summary>The pathways that come with the service.</summary>
public class StarterTests
{
    public static TheoryData<string> Starters =>
        [.. Directory.GetFiles(Repository.File("deploy/pathways")).Select(Path.GetFileName)];

    internal static string TextOf(string name) => File.ReadAllText(Repository.File($"deploy/pathways/{name}"));

    // A pathway parses only if all of its examples pass.
    [Theory]
    [MemberData(nameof(Starters))]
    public void A_starter_passes_at_least_three_examples(string name) =>
        Assert.True(Given.Parse(TextOf(name)).Examples.Count >= 3);

    [Theory]
    [MemberData(nameof(Starters))]
    public void A_starter_cites_every_figure(string name)
    {
        var pathway = Given.Parse(TextOf(name));
        Assert.All(
            pathway
                .Pretest.Rules.Select(rule => rule.Citation.Source)
                .Append(pathway.Thresholds.Citation.Source)
                .Concat(pathway.Tests.SelectMany(test => test.Performances).Select(figures => figures.Source)),
            Assert.NotNull
        );
    }
}
