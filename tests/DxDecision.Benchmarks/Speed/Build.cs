namespace DxDecision.Benchmarks.Speed;

/// <summary>A build of the program that a benchmark can run.</summary>
internal sealed record Build(string Name, string Program)
{
    public static Build Current { get; } = new("this build", Path.Combine(AppContext.BaseDirectory, "dxdecision.dll"));

    /// <summary>The release that this build's cost is set against.</summary>
    public static Task<Build> ReleasedAsync() => OfCommitAsync("2170ccd");

    public static Task<Build> FirstReleaseAsync() => OfCommitAsync("0d5a8df");

    /// <summary>The working tree, published as the container image is.</summary>
    public static async Task<Build> PrecompiledAsync(TempFolder folder)
    {
        await PublishAsync(
            Repository.File("."),
            folder.Path,
            "--use-current-runtime",
            "--no-self-contained",
            "-p:PublishReadyToRun=true"
        );
        return new("precompiled", Path.Combine(folder.Path, "dxdecision.dll"));
    }

    // It is built from the repository's history, and kept for the next run.
    private static async Task<Build> OfCommitAsync(string commit)
    {
        var folder = Path.Combine(Path.GetTempPath(), $"dxdecision-{commit}");
        var build = new Build(commit, Path.Combine(folder, "bin", "dxdecision.dll"));
        if (!File.Exists(build.Program))
        {
            Directory.CreateDirectory(folder);
            var archive = Path.Combine(folder, "source.tar");
            await Shell.RunAsync("git", "-C", Repository.File("."), "archive", "-o", archive, commit);
            await Shell.RunAsync("tar", "-xf", archive, "-C", folder);
            await PublishAsync(folder, Path.Combine(folder, "bin"));
        }

        return build;
    }

    private static Task<string> PublishAsync(string source, string target, params string[] options) =>
        Shell.RunAsync(
            "dotnet",
            ["publish", Path.Combine(source, "src", "DxDecision.Service"), "-c", "Release", "-o", target, .. options]
        );
}
