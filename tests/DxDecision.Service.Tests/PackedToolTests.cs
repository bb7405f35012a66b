using System.Reflection;

namespace DxDecision.Service.Tests;

/// <summary>The .NET tool, packed from the build that is under test.</summary>
public class PackedToolTests
{
    [Fact]
    public async Task The_packed_tool_serves_the_console_and_the_starters_from_any_folder()
    {
        using var elsewhere = new TempFolder();
        var packages = Path.Combine(elsewhere.Path, "packages");
        var project = Repository.File("src/DxDecision.Service");
        var configuration = typeof(PackedToolTests)
            .Assembly.GetCustomAttribute<AssemblyConfigurationAttribute>()
            .Configuration;
        await Published.DotnetAsync(
            elsewhere,
            "pack",
            project,
            "--no-build",
            "-c",
            configuration,
            "--output",
            packages
        );
        await Published.DotnetAsync(
            elsewhere,
            "tool",
            "install",
            "DxDecision",
            "--source",
            packages,
            "--tool-path",
            elsewhere.Path
        );
        using var service = await new ServiceProcess("--data", Path.Combine(elsewhere.Path, "data"))
        {
            Command = [Path.Combine(elsewhere.Path, "dxdecision")],
        }.StartAsync();

        Assert.Equal(
            Directory.GetFiles(Repository.File("deploy/pathways")).Select(Path.GetFileNameWithoutExtension).Order(),
            (await service.GetAsync("pathways")).Each("id").Order()
        );
        Assert.Contains(
            "No result has been counted yet",
            await service.Http.GetStringAsync("/"),
            StringComparison.Ordinal
        );
        Assert.Equal(
            await File.ReadAllTextAsync(Repository.File("src/DxDecision.Service/Web/Assets/console.css")),
            await service.Http.GetStringAsync("/assets/console.css")
        );
    }
}
