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
    internal static string Tool(string name) =>
        Shell.Find(name, Repository.File(".ci/tools/bin"))
        ?? throw new MissingException($"This test needs {name}; .ci/install gets it.");

    internal static JsonNode Yaml(string text) =>
        JsonNode.Parse(
            new SerializerBuilder().JsonCompatible().Build().Serialize(new Deserializer().Deserialize(text))
        );

    // It must be closed from its first start, take a key made beside it, and then assess what comes over the broker.
    internal static async Task AssertServesAsync(ServiceProcess service)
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
}
