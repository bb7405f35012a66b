namespace DxDecision.Benchmarks.Speed;

/// <summary>A build of the program that a benchmark can run.</summary>
internal sealed record Build(string Name, string Program)
{
    private const string ReleasedCommit = "0d5a8df";

    public static Build Current { get; } = new("this build", Path.Combine(AppContext.BaseDirectory, "dxdecision.dll"));

    /// <summary>The first release. It is built from the repository's history, and kept for the next run.</summary>
    public static async Task<Build> ReleasedAsync()
    {
        var folder = Path.Combine(Path.GetTempPath(), $"dxdecision-{ReleasedCommit}");
        var build = new Build(ReleasedCommit, Path.Combine(folder, "bin", "dxdecision.dll"));
        if (!File.Exists(build.Program))
        {
            Directory.CreateDirectory(folder);
            var archive = Path.Combine(folder, "source.tar");
            await Shell.RunAsync("git", "-C", Repository.File("."), "archive", "-o", archive, ReleasedCommit);
            await Shell.RunAsync("tar", "-xf", archive, "-C", folder);
            var project = Path.Combine(folder, "src", "DxDecision.Service");
            await Shell.RunAsync("dotnet", "publish", project, "-c", "Release", "-o", Path.Combine(folder, "bin"));
        }

        return build;
    }
}
