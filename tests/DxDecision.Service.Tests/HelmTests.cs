using System.Net;
using System.Text.Json.Nodes;
using static DxDecision.Service.Tests.DeploymentTests;

namespace DxDecision.Service.Tests;

/// <summary>No cluster runs here. The program is started with what the chart renders, on loopback servers.</summary>
[Collection(nameof(RabbitServer))]
public class HelmTests
{
    private static Task<(int Code, string Output)> HelmAsync(params string[] arguments) =>
        Shell.TryAsync(Tool("helm"), [.. arguments, Repository.File("helm")]);

    [Fact]
    public async Task The_chart_lints_refuses_wrong_values_and_its_migration_and_pod_start_the_program()
    {
        using var folder = new TempFolder();
        await using var board = await LoopbackServer.StartAsync(_ => Task.CompletedTask);
        var values = folder.Write(
            "values.yaml",
            $$"""
            ingress: { enabled: true, host: dx.example.org }
            pathwaysConfigMap: own
            secret: { settings: { "Sources:lis:TimeZone": zone, "Webhooks:board:Secret": hook } }
            settings:
              Retention: { EventDays: 90 }
              Drift: { ResultsPerFalseAlarm: 10000000 }
              Security: { RequireCredentials: false }
              Webhooks: { board: { Url: "{{board.Url}}" } }
            """
        );
        Assert.All([await HelmAsync("lint", "--strict"), await HelmAsync("lint", "--strict", "-f", values)], lint =>
            Assert.True(lint.Code == 0, lint.Output)
        );
        foreach (var wrong in new[] { "replicas=2", "ingress.enabled=true", "settings.Postgres=Host", "secret.name=" })
        {
            Assert.Contains("schema", (await HelmAsync("template", "--set", wrong)).Output, StringComparison.Ordinal);
        }

        var objects = (await HelmAsync("template", "-f", values))
            .Output.Split("---\n", StringSplitOptions.RemoveEmptyEntries)
            .Select(Yaml)
            .ToDictionary(item => (string)item["kind"]);
        Assert.Equal(
            [
                "ConfigMap",
                "Deployment",
                "HorizontalPodAutoscaler",
                "Ingress",
                "Job",
                "NetworkPolicy",
                "PodDisruptionBudget",
                "Service",
            ],
            objects.Keys.Order()
        );
        var template = objects["Deployment"]["spec"]["template"]["spec"];
        var (init, pod) = (template["initContainers"][0], template["containers"][0]);
        var secret = new Dictionary<string, string>
        {
            ["postgres"] = await (await Servers.PostgresAsync()).NewDatabaseAsync(),
            ["rabbitmq"] = (await Servers.RabbitAsync()).Address,
            ["zone"] = "Europe/Berlin",
            ["hook"] = $"whsec_{Convert.ToBase64String(new byte[32])}",
        };
        Dictionary<string, string> Variables(JsonNode container) =>
            container["env"]
                .Each("name")
                .Zip(container["env"].Each("valueFrom.secretKeyRef.key").Select(key => secret[key]))
                .ToDictionary();
        string Mounted(object text) =>
            $"{text}"
                .Replace("/etc/dxdecision/pathways", Repository.File("deploy/pathways"), StringComparison.Ordinal)
                .Replace("/etc/dxdecision", folder.Path, StringComparison.Ordinal);
        folder.Write("settings/appsettings.json", Mounted(objects["ConfigMap"]["data"]["appsettings.json"]));

        using var migration = new ServiceProcess { Variables = Variables(init) };
        using var service = new ServiceProcess([.. pod["args"].AsArray().Skip(1).Select(Mounted)])
        {
            Variables = Variables(pod),
        };
        service.Folder = Mounted(pod["workingDir"]);
        Assert.Contains(
            "holds no DxDecision data",
            (await Assert.ThrowsAsync<InvalidOperationException>(service.StartAsync)).Message,
            StringComparison.Ordinal
        );
        Assert.Equal(0, (await migration.RunAsync([.. init["args"].AsArray().Select(Mounted)])).Code);
        await service.StartAsync();
        foreach (var probe in new[] { "startupProbe", "livenessProbe", "readinessProbe" })
        {
            Assert.Equal(
                HttpStatusCode.OK,
                (await service.Http.GetAsync((string)pod[probe]["httpGet"]["path"])).StatusCode
            );
        }

        Assert.Contains(
            "https://dx.example.org/fhir",
            await service.Http.GetStringAsync("/fhir/metadata"),
            StringComparison.Ordinal
        );
        await AssertServesAsync(service);
        Assert.Equal(0, await service.TerminateAsync());
    }

    [Fact]
    public async Task The_chart_and_the_compose_file_open_a_listener_only_with_a_guard()
    {
        string[] chart = ["template", "--set", "mllp.ports.lis=2575,mllp.serviceType=LoadBalancer"];
        Assert.Contains("needs AllowedNetworks", (await HelmAsync(chart)).Output, StringComparison.Ordinal);

        var objects = (await HelmAsync([.. chart, "--set", "settings.Mllp.lis.AllowedNetworks=127.0.0.2"]))
            .Output.Split("---\n", StringSplitOptions.RemoveEmptyEntries)
            .Select(Yaml)
            .ToLookup(item => (string)item["kind"]);
        var exposed = objects["Service"].Single(service => (string)service["spec"]["externalTrafficPolicy"] == "Local");
        Assert.Contains(
            (string)exposed["spec"]["ports"][0]["targetPort"],
            objects["Deployment"].Single()["spec"]["template"]["spec"]["containers"][0]["ports"].Each("name")
        );
        Assert.Equal("2575", $"{objects["NetworkPolicy"].Single()["spec"]["ingress"][1]["ports"][0]["port"]}");
        var listener = JsonNode
            .Parse((string)objects["ConfigMap"].Single()["data"]["appsettings.json"])["DxDecision"]["Mllp"]["lis"]
            .AsObject();

        Task<(int Code, string Output)> ComposeAsync(string networks) =>
            Shell.TryAsync(
                Tool("docker-compose"),
                [
                    "-f",
                    Repository.File("docker-compose.yml"),
                    "-f",
                    Repository.File("deploy/docker-compose.mllp.yml"),
                    "config",
                ],
                new Dictionary<string, string>
                {
                    ["POSTGRES_PASSWORD"] = "x",
                    ["RABBITMQ_PASSWORD"] = "x",
                    ["MLLP_NETWORKS"] = networks,
                }
            );
        Assert.NotEqual(0, (await ComposeAsync("")).Code);
        var environment = Yaml((await ComposeAsync("127.0.0.2")).Output)["services"]["dxdecision"]["environment"];
        Assert.All(listener, setting =>
            Assert.Equal($"{setting.Value}", $"{environment[$"DxDecision__Mllp__lis__{setting.Key}"]}")
        );

        var port = Shell.FreePort();
        await using var started = await TestService.StartAsync(
            more:
            [
                .. listener.Select(setting =>
                    $"Mllp:lis:{setting.Key}={setting.Value}".Replace(
                        "*:2575",
                        $"127.0.0.1:{port}",
                        StringComparison.Ordinal
                    )
                ),
            ]
        );
        using var client = await MllpClient.ConnectAsync(port, from: "127.0.0.2");
        Assert.Equal("AA", (await client.SendAsync(V2.Marker(900))).Field("MSA", 1));
    }
}
