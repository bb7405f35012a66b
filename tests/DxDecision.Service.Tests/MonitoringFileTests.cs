using System.Text.Json.Nodes;
using YamlDotNet.Serialization;

namespace DxDecision.Service.Tests;

public class MonitoringFileTests
{
    [Fact]
    public async Task The_alert_rules_pass_their_tests_and_the_dashboards_queries_parse()
    {
        using var folder = new TempFolder();
        var queries = JsonNode
            .Parse(await File.ReadAllTextAsync(Repository.File("deploy/monitoring/grafana-dashboard.json")))["panels"]
            .AsArray()
            .SelectMany(panel => panel["targets"].Each("expr"))
            .ToList();
        var rules = new
        {
            groups = new[]
            {
                new
                {
                    name = "panels",
                    rules = queries.Select(
                        (query, i) =>
                            new
                            {
                                record = $"panel{i}",
                                expr = query.Replace("$__rate_interval", "5m", StringComparison.Ordinal),
                            }
                    ),
                },
            },
        };

        Assert.Contains(
            $"{queries.Count} rules found",
            await Shell.RunAsync(
                DeploymentTests.Tool("promtool"),
                "check",
                "rules",
                folder.Write("panels.yml", new Serializer().Serialize(rules))
            ),
            StringComparison.Ordinal
        );
        Assert.Contains(
            "SUCCESS",
            await Shell.RunAsync(
                DeploymentTests.Tool("promtool"),
                "test",
                "rules",
                Repository.File("deploy/monitoring/alerts.test.yml")
            ),
            StringComparison.Ordinal
        );
    }
}
