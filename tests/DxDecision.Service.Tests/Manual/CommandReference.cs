using System.Text.RegularExpressions;

namespace DxDecision.Service.Tests.Manual;

/// <summary>Writes the page of commands from the program's own help.</summary>
internal static partial class CommandReference
{
    private const string Introduction = """
        # Commands

        `dxdecision COMMAND --help` explains each option.
        """;

    public static async Task<IEnumerable<string>> LinesAsync() =>
        [Introduction, .. Markdown.Table("Command", "Does", "Options"), .. await RowsAsync([], "", "")];

    private static async Task<List<string>> RowsAsync(string[] command, string arguments, string purpose)
    {
        var help = (await TestService.CliAsync([.. command, "--help"])).Output.ReplaceLineEndings("\n");
        if (help.Split("\nCommands:") is not [_, var subcommands])
        {
            var options = Option().Matches(help).Select(option => option.Groups[1].Value);
            return [Markdown.Row($"`{string.Join(' ', command)}{arguments}`", purpose, Markdown.Codes(options))];
        }

        List<string> rows = [];
        foreach (var parts in Subcommand().Matches(WrappedLine().Replace(subcommands, " ")).Select(line => line.Groups))
        {
            rows.AddRange(await RowsAsync([.. command, parts[1].Value], parts[2].Value, parts[3].Value.Trim()));
        }

        return rows;
    }

    [GeneratedRegex(@"^  (--[\w-]+)", RegexOptions.Multiline)]
    private static partial Regex Option();

    [GeneratedRegex(@"^  (\S+)((?: <\S+>)*) +(.*)", RegexOptions.Multiline)]
    private static partial Regex Subcommand();

    // A terminal's width breaks long descriptions.
    [GeneratedRegex(" *\n {3,}")]
    private static partial Regex WrappedLine();
}
