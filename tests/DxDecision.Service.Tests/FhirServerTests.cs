using System.Collections.Concurrent;
using System.Net;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>Notifications without resources, and backfill, against a small FHIR server on loopback.</summary>
public class FhirServerTests
{
    internal static JsonObject Notification(string kind, params JsonObject[] entries) =>
        Bundle(
            "history",
            [
                Json($"{{ 'resourceType': 'Parameters', 'parameter': [{{ 'name': 'type', 'valueCode': '{kind}' }}] }}"),
                .. entries,
            ]
        );

    internal static JsonObject IdOnly(string url) =>
        Json($"{{ 'fullUrl': '{url}', 'request': {{ 'method': 'GET', 'url': 'Observation' }} }}");

    private static async Task<(LoopbackServer Server, ConcurrentQueue<string> Requests)> ServerAsync(
        string nextPage = "fhir?page=2"
    )
    {
        ConcurrentQueue<string> requests = [];
        var server = await LoopbackServer.StartAsync(async context =>
        {
            var url = $"{context.Request.Path}{context.Request.QueryString}";
            requests.Enqueue(url);
            var (status, body) = url.Split("?_count")[0] switch
            {
                _ when context.Request.Headers.Authorization != "Bearer secret" => (401, null),
                _ when requests.Count == 1 => (503, null),
                "/fhir/Observation/1" => (200, Marker("1", "p", 100)),
                "/fhir/Observation/gone" => (410, null),
                "/fhir/Observation/forbidden" => (403, null),
                "/fhir/Condition/odd" => (400, null),
                "/fhir/Observation" => (
                    200,
                    Bundle("searchset", Marker("2", "q", 100))
                        .With(
                            $"{{ 'link': [{{ 'relation': 'next', 'url': "
                                + $"'http://{context.Request.Host}/{nextPage}' }}] }}"
                        )
                ),
                "/fhir?page=2" => (200, Bundle("searchset", Marker("3", "r", 900))),
                _ => (404, null),
            };
            context.Response.StatusCode = status;
            await context.Response.WriteAsync(body?.ToJsonString() ?? "");
        });
        return (server, requests);
    }

    private static string[] Settings(LoopbackServer server, string token = "secret") =>
        [
            $"Sources:default:FhirServer:Url={server.Url}/fhir",
            $"Sources:default:FhirServer:BearerToken={token}",
            "Sources:default:FhirServer:WaitSeconds=90",
        ];

    [Fact]
    public async Task An_id_only_notification_is_read_from_the_configured_server_not_from_its_own_url()
    {
        var (server, requests) = await ServerAsync();
        await using var _ = server;
        await using var service = await TestService.StartAsync(more: Settings(server));
        await service.SendAsync(Marker("gone", "z", 1), Notification("handshake"), Notification("heartbeat"));
        Assert.Empty(requests);

        await service.SendAsync(
            Notification(
                "event-notification",
                IdOnly($"{server.Url}/elsewhere/Observation/1"),
                IdOnly("Observation/gone"),
                IdOnly("Encounter/5")
            )
        );

        Assert.Equal(["/fhir/Observation/1", "/fhir/Observation/1", "/fhir/Observation/gone"], requests);
        Assert.Equal(["p"], (await service.GetAsync("assessments"))["assessments"].Each("patient"));
    }

    [Theory]
    [InlineData("Observation/forbidden", "status 403")]
    [InlineData("Condition/odd", "status 400")]
    public async Task An_id_that_the_server_refuses_is_kept_with_its_cause_and_the_rest_is_read(string id, string cause)
    {
        var (server, _) = await ServerAsync();
        await using var stop = server;
        await using var service = await TestService.StartAsync(more: Settings(server));
        await service.SendAsync(Notification("event-notification", IdOnly(id), IdOnly("Observation/1")));

        Assert.Single(await service.AssessmentsAsync("p"));
        var detail = Assert.Single((await service.GetAsync("quarantine")).Each("detail"));
        Assert.Contains($"{id} was not read. The FHIR server answered with {cause}", detail, StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_empty_notification_pages_through_what_changed()
    {
        var (server, requests) = await ServerAsync();
        await using var _ = server;
        await using var service = await TestService.StartAsync(more: Settings(server));
        await service.SendAsync("", Notification("event-notification"));

        Assert.Equal([0, 0, 0, 0, 1, 1, 0], await service.CountsAsync());
        var since = requests
            .Where(url => url.StartsWith("/fhir/Observation?", StringComparison.Ordinal))
            .Select(url => url.Split("_lastUpdated=ge")[1])
            .ToList();
        Assert.True(string.CompareOrdinal(since[0], since[1]) < 0);
    }

    [Theory]
    [InlineData("fhir-other?page=2", "secret", "is not under")]
    [InlineData("fhir?page=2", "wrong", "401")]
    public async Task A_server_that_cannot_be_read_safely_makes_the_sender_try_again(
        string nextPage,
        string token,
        string cause
    )
    {
        var (server, requests) = await ServerAsync(nextPage);
        await using var _ = server;
        await using var service = await TestService.StartAsync(more: Settings(server, token));
        var response = await service.Http.PostAsync("/fhir", null);

        Assert.Equal(HttpStatusCode.ServiceUnavailable, response.StatusCode);
        Assert.Contains(cause, await response.Content.ReadAsStringAsync(), StringComparison.Ordinal);
        Assert.DoesNotContain("/fhir-other?page=2", requests);
    }

    [Fact]
    public async Task With_no_server_the_notification_is_kept_and_can_be_replayed_once_there_is_one()
    {
        var (server, _) = await ServerAsync();
        await using var stop = server;
        await using var service = await TestService.StartAsync();
        Assert.Contains(
            "could not be used",
            (await service.SendAsync(Notification("event-notification", IdOnly("Observation/1")))).ToJsonString(),
            StringComparison.Ordinal
        );

        await service.RestartAsync(Settings(server));
        await service.Http.PostAsync(
            $"/api/v1/quarantine/{(await service.GetAsync("quarantine"))[0]["id"]}/replay",
            null
        );
        Assert.Single(await service.AssessmentsAsync("p"));
    }

    [Fact]
    public async Task Import_backfills_from_the_server()
    {
        var (server, _) = await ServerAsync();
        await using var stop = server;
        await using var service = await TestService.StartAsync();
        var config = service.Folder.Write(
            "settings.json",
            Text(
                Json(
                    $"{{ 'DxDecision': {{ 'Sources': {{ 'default': {{ 'FhirServer': {{ 'Url': "
                        + $"'{server.Url}/fhir', 'BearerToken': 'secret' }} }} }} }} }}"
                )
            )
        );

        Assert.Equal(
            0,
            (await TestService.CliAsync(["import", "--from-server", "--config", config, .. service.StoreOptions])).Code
        );
        Assert.Equal(["true", "true"], (await service.EventsAsync()).Each("backfill"));
    }
}
