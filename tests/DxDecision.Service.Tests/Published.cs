using System.Text.RegularExpressions;

namespace DxDecision.Service.Tests;

/// <summary>
/// The program as the Dockerfile builds it: from only the files that it copies, with its own publish command and
/// variables.
/// </summary>
public sealed partial class Published : IAsyncLifetime
{
    private readonly string[] dockerfile = File.ReadAllText(Repository.File("deploy/Dockerfile"))
        .Replace("\\\n", " ", StringComparison.Ordinal)
        .Split('\n');

    public TempFolder Folder { get; } = new();

    public IReadOnlyList<string> Command => ["dotnet", Path.Combine(Folder.Path, "published", "dxdecision.dll")];

    public IEnumerable<KeyValuePair<string, string>> Variables =>
        Instructions("ENV")
            .Last()
            .Select(pair => pair.Split('=', 2))
            .Select(pair => KeyValuePair.Create(pair[0], pair[1]));

    public async ValueTask InitializeAsync()
    {
        var copied = Instructions("COPY")
            .Where(words => !words[0].StartsWith("--from", StringComparison.Ordinal))
            .SelectMany(words => words[..^1])
            .Select(Repository.File)
            .SelectMany(path =>
                Directory.Exists(path) ? Directory.GetFiles(path, "*", SearchOption.AllDirectories) : [path]
            );
        foreach (
            var file in copied
                .Select(path => Path.GetRelativePath(Repository.Root, path))
                .Where(file => !BuildOutput().IsMatch(file))
        )
        {
            Folder.Write(file, await File.ReadAllBytesAsync(Repository.File(file)));
        }

        await DotnetAsync(Folder, Instructions("RUN").First()[1..]);
    }

    public static async Task DotnetAsync(TempFolder folder, params string[] arguments)
    {
        var quiet = new Dictionary<string, string>
        {
            ["DOTNET_CLI_TELEMETRY_OPTOUT"] = "1",
            ["MSBUILDDISABLENODEREUSE"] = "1",
            ["DOTNET_CLI_USE_MSBUILD_SERVER"] = "0",
        };
        var (code, output) = await Shell.TryAsync("dotnet", arguments, quiet, folder.Path);
        Assert.True(code == 0, output);
    }

    public ValueTask DisposeAsync()
    {
        Folder.Dispose();
        return ValueTask.CompletedTask;
    }

    [GeneratedRegex(@"[/\\](bin|obj)[/\\]")]
    private static partial Regex BuildOutput();

    private IEnumerable<string[]> Instructions(string name) =>
        dockerfile
            .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .Where(words => words.FirstOrDefault() == name)
            .Select(words => words[1..]);
}
