using System.Text.Json.Nodes;
using DxDecision.Service.Common;
using static DxDecision.Service.Tests.DeploymentTests;

namespace DxDecision.Service.Tests;

/// <summary>What the chart renders for an upgrade.</summary>
public class HelmUpgradeTests
{
    [Theory]
    [InlineData("0.1.0", "", "Recreate")]
    [InlineData("0.1.0", "image.tag=0.1.0", "Recreate")]
    [InlineData("current", "image.tag=patched", "Recreate")]
    [InlineData("current", "settings.Retention.EventDays=90", "RollingUpdate")]
    [InlineData("current", "updateStrategy=Recreate", "Recreate")]
    public async Task Old_and_new_pods_run_side_by_side_only_within_a_release(
        string live,
        string value,
        string strategy
    )
    {
        await using var cluster = await Cluster.StartAsync(live == "current" ? Product.Version : live);

        var objects = await RenderAsync(
            Repository.File("helm"),
            ["--dry-run=server", "--disable-openapi-validation", "--set", value],
            cluster.Variables
        );

        var rendered = objects["Deployment"]["spec"]["strategy"];
        Assert.Equal(strategy, (string)rendered["type"]);

        // Kubernetes refuses these settings beside Recreate.
        Assert.Equal(strategy == "RollingUpdate", rendered["rollingUpdate"] is not null);
    }

    // With --reuse-values, the earlier release's values take the place of the chart's own.
    [Fact]
    public async Task With_the_values_of_an_earlier_release_the_pods_migrate_and_helm_waits_only_for_the_image()
    {
        using var folder = new TempFolder();
        var chart = Repository.File("helm");
        foreach (var file in Directory.GetFiles(chart, "*", SearchOption.AllDirectories))
        {
            folder.Write($"chart/{Path.GetRelativePath(chart, file)}", await File.ReadAllBytesAsync(file));
        }

        folder.Write(
            "chart/values.yaml",
            await File.ReadAllBytesAsync(Repository.File("tests/helm/values-0.1.0.yaml"))
        );
        var objects = await RenderAsync(Path.Combine(folder.Path, "chart"), []);

        var deployment = objects["Deployment"]["spec"];
        var migration = deployment["template"]["spec"]["initContainers"][0];
        Assert.Equal("Recreate", (string)deployment["strategy"]["type"]);
        Assert.Equal($"dxdecision:{Product.Version}", (string)migration["image"]);
        Assert.Equal(["migrate"], migration["args"].AsArray().GetValues<string>());

        var hook = Assert.Single(objects.Values, item => item["metadata"]["annotations"]?["helm.sh/hook"] is not null);
        var check = hook["spec"]["template"]["spec"]["containers"][0];
        Assert.Equal((string)migration["image"], (string)check["image"]);
        Assert.Null(check["env"]);
        var (code, output, _) = await TestService.CliAsync([.. check["args"].AsArray().GetValues<string>()]);
        Assert.Equal(0, code);
        Assert.NotEmpty(output);
    }

    private static async Task<Dictionary<string, JsonNode>> RenderAsync(
        string chart,
        string[] options,
        IReadOnlyDictionary<string, string> variables = null
    )
    {
        var (code, output) = await Shell.TryAsync(
            Tool("helm"),
            ["template", "dxdecision", chart, "--is-upgrade", .. options],
            variables
        );
        Assert.True(code == 0, output);
        return output.Split("---\n").Skip(1).Select(Yaml).ToDictionary(item => (string)item["kind"]);
    }
}
