using System.Text.RegularExpressions;

namespace DxDecision.Service.Tests.Manual;

public partial class LinkTests
{
    private static readonly string[] Pages =
    [
        Repository.File("README.md"),
        .. Directory.GetFiles(Repository.File("docs"), "*.md", SearchOption.AllDirectories),
    ];

    [Fact]
    public void Every_relative_link_leads_to_a_file_and_to_a_heading_in_it()
    {
        var links = Pages.SelectMany(LinksOf, (page, link) => (Page: page, Link: link)).ToList();

        var broken = links.Where(link => !Resolves(link.Page, link.Link)).Select(link => $"{link.Page}: {link.Link}");

        Assert.NotEmpty(links);
        Assert.True(!broken.Any(), string.Join('\n', broken));
    }

    [Fact]
    public void The_README_leads_to_every_page()
    {
        var listed = LinksOf(Pages[0]).Select(link => Target(Pages[0], link));

        Assert.Empty(Pages.Skip(1).Select(Path.GetFullPath).Except(listed));
    }

    private static string Prose(string page) => CodeBlock().Replace(File.ReadAllText(page), "");

    private static IEnumerable<string> LinksOf(string page) =>
        RelativeLink().Matches(Prose(page)).Select(link => link.Groups[1].Value);

    private static string Target(string page, string link) =>
        link.StartsWith('#') ? page : Path.GetFullPath(link.Split('#')[0], Path.GetDirectoryName(page));

    private static bool Resolves(string page, string link)
    {
        var target = Target(page, link);
        return Path.Exists(target)
            && (
                link.Split('#') is not [_, var anchor]
                || Anchors(target).Contains(anchor, StringComparer.OrdinalIgnoreCase)
            );
    }

    // As GitHub makes them.
    private static IEnumerable<string> Anchors(string page) =>
        Heading()
            .Matches(Prose(page))
            .Select(heading => Punctuation().Replace(heading.Groups[1].Value, "").Replace(' ', '-'));

    [GeneratedRegex("```.*?```", RegexOptions.Singleline)]
    private static partial Regex CodeBlock();

    [GeneratedRegex(@"\]\((?!\w+:)([^)\s]+)\)")]
    private static partial Regex RelativeLink();

    [GeneratedRegex("^#+ (.*)", RegexOptions.Multiline)]
    private static partial Regex Heading();

    [GeneratedRegex(@"[^\w -]")]
    private static partial Regex Punctuation();
}
