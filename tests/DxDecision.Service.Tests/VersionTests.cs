using DxDecision.Service.Common;

namespace DxDecision.Service.Tests;

/// <summary>The program, the image and the chart have one version, which is written in one place.</summary>
public class VersionTests
{
    private static readonly (string File, string Line)[] Copies =
    [
        ("helm/Chart.yaml", "\nversion: VERSION\n"),
        ("helm/Chart.yaml", "\nappVersion: \"VERSION\"\n"),
        ("deploy/Dockerfile", "image.version=VERSION\n"),
        ("docker-compose.yml", "image: dxdecision:VERSION\n"),
        ("docs/deployment.md", "/dxdecision:VERSION "),
    ];

    [Fact]
    public void The_image_and_the_chart_have_the_programs_version() => AssertAllSay(Repository.Root, Product.Version);

    [Fact]
    public async Task The_script_carries_a_new_version_to_every_copy()
    {
        using var folder = new TempFolder();
        foreach (var file in Copies.Select(copy => copy.File).Append("deploy/stamp-version"))
        {
            folder.Write(file, await File.ReadAllBytesAsync(Repository.File(file)));
        }

        var properties = await File.ReadAllTextAsync(Repository.File("Directory.Build.props"));
        folder.Write(
            "Directory.Build.props",
            properties.Replace(Product.Version, "10.0.1-rc.1", StringComparison.Ordinal)
        );
        await Shell.RunAsync("bash", Path.Combine(folder.Path, "deploy/stamp-version"));

        AssertAllSay(folder.Path, "10.0.1-rc.1");
    }

    private static void AssertAllSay(string root, string version) =>
        Assert.All(Copies, copy =>
            Assert.Contains(
                copy.Line.Replace("VERSION", version, StringComparison.Ordinal),
                File.ReadAllText(Path.Combine(root, copy.File)),
                StringComparison.Ordinal
            )
        );
}
