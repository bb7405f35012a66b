using System.Net;
using System.Text.Json.Nodes;
using YamlDotNet.Serialization;

namespace DxDecision.Service.Tests;

/// <summary>
/// No container runs here. The published program is started with the settings that each file renders, on loopback
/// servers.
/// </summary>
[Collection(nameof(RabbitServer))]
public class DeploymentTests(Published published) : IClassFixture<Published>
{
    private static string Tool(string name) =>
        Shell.Find(name, Repository.File(".ci/tools/bin"))
        ?? throw new MissingException($"This test needs {name}; .ci/install gets it.");

    private static JsonNode Yaml(string text) =>
        JsonNode.Parse(
            new SerializerBuilder().JsonCompatible().Build().Serialize(new Deserializer().Deserialize(text))
        );

    private static Task<(int Code, string Output)> HelmAsync(params string[] arguments) =>
        Shell.TryAsync(Tool("helm"), [.. arguments, Repository.File("helm")]);

    // It must be closed from its first start, take a key made beside it, and then assess what comes over the broker.
    private static async Task AssertServesAsync(ServiceProcess service)
    {
        Assert.Equal(HttpStatusCode.Unauthorized, (await service.Http.GetAsync("/api/v1/assessments")).StatusCode);
        var key = (await service.RunAsync("keys", "create", "first", "--rights", "read-patients")).Output.Trim();
        Assert.Matches("^dxk_[^ ]+$", key);
        service.Http.DefaultRequestHeaders.Add("X-Api-Key", key);
        await using var client = await Amqp.ConnectAsync(await Servers.RabbitAsync());
        await client.SendAsync([await File.ReadAllTextAsync(Repository.File("samples/d-dimer.json"))]);
        await Shell.UntilAsync(
            async () =>
                (await service.GetAsync("assessments"))["assessments"].Each("pathway").Contains("pulmonary-embolism"),
            "the sample's assessment"
        );
    }

    private ServiceProcess Container(IEnumerable<KeyValuePair<string, string>> variables, params string[] options) =>
        new(options)
        {
            Command = published.Command,
            Variables = variables.Concat(published.Variables).DistinctBy(variable => variable.Key).ToDictionary(),
        };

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
        var (job, pod) = (
            objects["Job"]["spec"]["template"]["spec"]["containers"][0],
            objects["Deployment"]["spec"]["template"]["spec"]["containers"][0]
        );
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

        using var migration = Container(Variables(job));
        using var service = Container(Variables(pod), [.. pod["args"].AsArray().Skip(1).Select(Mounted)]);
        service.Folder = Mounted(pod["workingDir"]);
        Assert.Contains(
            "holds no DxDecision data",
            (await Assert.ThrowsAsync<InvalidOperationException>(service.StartAsync)).Message,
            StringComparison.Ordinal
        );
        Assert.Equal(0, (await migration.RunAsync([.. job["args"].AsArray().Select(Mounted)])).Code);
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

    [Fact]
    public async Task The_compose_file_needs_its_passwords_and_its_settings_and_health_check_work()
    {
        var (database, broker) = (await Servers.PostgresAsync(), await Servers.RabbitAsync());
        Task<(int Code, string Output)> RenderAsync(string password) =>
            Shell.TryAsync(
                Tool("docker-compose"),
                ["-f", Repository.File("docker-compose.yml"), "config"],
                new Dictionary<string, string> { ["POSTGRES_PASSWORD"] = password, ["RABBITMQ_PASSWORD"] = password }
            );
        Assert.NotEqual(0, (await RenderAsync("")).Code);

        var own = Yaml((await RenderAsync("PASSWORD")).Output)["services"]["dxdecision"];
        var connection = await database.NewDatabaseAsync();
        using var service = await Container(
                own["environment"]
                    .AsObject()
                    .ToDictionary(
                        variable => variable.Key,
                        variable =>
                            $"{variable.Value}"
                                .Replace(
                                    "Host=postgres;Port=5432;Database=dxdecision;Username=dxdecision;Password=PASSWORD",
                                    connection,
                                    StringComparison.Ordinal
                                )
                                .Replace(
                                    "amqp://dxdecision:PASSWORD@rabbitmq:5672/",
                                    broker.Address,
                                    StringComparison.Ordinal
                                )
                    )
            )
            .StartAsync();
        await AssertServesAsync(service);

        string[] check =
        [
            .. own["healthcheck"]
                ["test"]
                .AsArray()
                .Select(word =>
                    $"{word}".Replace("8080", $"{service.Http.BaseAddress.Port}", StringComparison.Ordinal)
                ),
        ];
        Assert.Equal(0, (await Shell.TryAsync(check[1], check[2..])).Code);
        Assert.Equal(0, await service.TerminateAsync());
        Assert.NotEqual(0, (await Shell.TryAsync(check[1], check[2..])).Code);
    }

    [Fact]
    public async Task The_packed_tool_serves_the_console_and_the_starters_from_any_folder()
    {
        using var elsewhere = new TempFolder();
        await published.DotnetAsync("pack", "src/DxDecision.Service", "--output", "packages");
        await published.DotnetAsync(
            "tool",
            "install",
            "DxDecision",
            "--source",
            "packages",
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
            await File.ReadAllTextAsync(Repository.File("src/DxDecision.Service/Dashboard/Assets/console.css")),
            await service.Http.GetStringAsync("/assets/console.css")
        );
    }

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
                Tool("promtool"),
                "check",
                "rules",
                folder.Write("panels.yml", new Serializer().Serialize(rules))
            ),
            StringComparison.Ordinal
        );
        Assert.Contains(
            "SUCCESS",
            await Shell.RunAsync(
                Tool("promtool"),
                "test",
                "rules",
                Repository.File("deploy/monitoring/alerts.test.yml")
            ),
            StringComparison.Ordinal
        );
    }
}
