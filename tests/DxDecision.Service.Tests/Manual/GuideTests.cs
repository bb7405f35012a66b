using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.RegularExpressions;

namespace DxDecision.Service.Tests.Manual;

/// <summary>
/// Follows each guide as its reader would, in a folder that holds only the samples. A <c>sh</c> block is run, and must
/// succeed. A <c>text</c> block shows lines that have been printed since, where … stands for anything. A block after
/// "Save this as `NAME`:" is saved.
/// </summary>
public sealed partial class GuideTests : IDisposable
{
    private const string Alias = """dxdecision() { dotnet "$PROGRAM" "$@"; }""";

    private readonly TempFolder folder = new();
    private readonly ConcurrentQueue<string> printed = [];
    private readonly List<Process> terminals = [];
    private readonly int httpPort = Shell.FreePort();
    private readonly int mllpPort = Shell.FreePort();

    public static TheoryData<string> Guides =>
        [.. Directory.GetFiles(Repository.File("docs"), "guide-*.md").Select(Path.GetFileName)];

    [Theory]
    [MemberData(nameof(Guides))]
    public async Task A_guides_commands_succeed_and_print_what_it_shows(string guide)
    {
        var text = OnFreePorts(await File.ReadAllTextAsync(Repository.File($"docs/{guide}")));
        SkipWithoutItsTools(text);
        foreach (var sample in Directory.GetFiles(Repository.File("samples")))
        {
            folder.Write($"samples/{Path.GetFileName(sample)}", await File.ReadAllBytesAsync(sample));
        }

        var blocks = Block().Matches(text).Select(block => block.Groups).ToList();
        Assert.Contains(blocks, block => block["language"].Value == "text");
        foreach (var block in blocks)
        {
            var body = block["body"].Value;
            if (block["file"].Success)
            {
                folder.Write(block["file"].Value, body);
            }
            else if (block["language"].Value == "sh")
            {
                await RunAsync(body);
            }
            else if (block["language"].Value == "text")
            {
                await AssertPrintedAsync(body);
            }
        }
    }

    public void Dispose()
    {
        foreach (var terminal in terminals)
        {
            terminal.Kill(entireProcessTree: true);
            terminal.WaitForExit();
            terminal.Dispose();
        }

        folder.Dispose();
    }

    private static void SkipWithoutItsTools(string guide)
    {
        foreach (var tool in new[] { "curl", "mllp_send" }.Where(guide.Contains))
        {
            _ = Shell.Find(tool) ?? throw new MissingException($"This guide needs {tool}.");
        }
    }

    private string OnFreePorts(string guide) =>
        UsualPort().Replace(guide.ReplaceLineEndings("\n"), port => $"{(port.Value == "5080" ? httpPort : mllpPort)}");

    private async Task RunAsync(string commands)
    {
        Dictionary<string, string> variables = new()
        {
            ["PROGRAM"] = Path.Combine(AppContext.BaseDirectory, "dxdecision.dll"),
            ["Urls"] = $"http://localhost:{httpPort}",
            ["TMPDIR"] = folder.Path,
        };
        printed.Clear();
        var terminal = Shell.Start("sh", ["-ec", $"{Alias}\n{commands}"], printed.Enqueue, variables, folder.Path);
        terminals.Add(terminal);
        if (!KeepsRunning().IsMatch(commands))
        {
            await terminal.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(3));
            Assert.True(terminal.ExitCode == 0, $"{commands}ended with {terminal.ExitCode}:\n{Printed()}");
        }
    }

    private async Task AssertPrintedAsync(string shown)
    {
        foreach (var line in shown.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries))
        {
            var pattern = string.Join(".*", line.Split('…').Select(Regex.Escape));
            try
            {
                await Shell.UntilAsync(() => Task.FromResult(Regex.IsMatch(Printed(), pattern)), line);
            }
            catch (TimeoutException)
            {
                Assert.Fail($"The guide shows\n{line}\nbut this was printed:\n{Printed()}");
            }
        }
    }

    private string Printed() => string.Join('\n', printed);

    [GeneratedRegex(
        @"(Save this as `(?<file>[^`]+)`:\s+)?```(?<language>\w+)\n(?<body>.*?)```",
        RegexOptions.Singleline
    )]
    private static partial Regex Block();

    [GeneratedRegex(@"\b(5080|2575)\b")]
    private static partial Regex UsualPort();

    // The reader leaves these running in a terminal of their own.
    [GeneratedRegex("^(dxdecision serve|curl -N)")]
    private static partial Regex KeepsRunning();
}
