using System.Net;
using System.Text.Json.Nodes;
using DxDecision.Storage;
using Microsoft.Extensions.DependencyInjection;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>What an empty notification starts.</summary>
public class CatchUpTests
{
    [Theory]
    [InlineData(400, "across all patients")]
    [InlineData(403, "Grant this service")]
    public async Task A_refused_type_holds_no_other_up_shows_its_cause_and_loses_nothing(int status, string cause)
    {
        await using var server = await SearchableServer.StartAsync();
        server.PutResults([1]);
        server.Put(Patient("p0"), 0);
        server.Intercept = async context =>
            context.Request.Path == "/fhir/Patient" && await SearchableServer.RefuseAsync(context, status, "Jane Doe");
        await using var service = await TestService.StartAsync(more: server.Settings());
        await service.SendAsync("");

        Assert.Single(await service.AssessmentsAsync("p0"));
        var statuses = await service.GetAsync("intake/servers");
        Assert.Equal(["refused", .. Enumerable.Repeat("caught-up", 5)], statuses.Each("state"));
        Assert.All([statuses[0]["cause"].ToString(), await service.Http.GetStringAsync("/intake")], shown =>
        {
            Assert.Contains(cause, shown, StringComparison.Ordinal);
            Assert.DoesNotContain("Jane", shown, StringComparison.Ordinal);
        });
        Assert.Matches(@"dxdecision_fhir_server_types_failing\S* 1\b", await service.Http.GetStringAsync("/metrics"));

        // By now the Patient is older than a first catch-up looks back.
        service.Clock.Ahead = TimeSpan.FromDays(3);
        server.Intercept = _ => Task.FromResult(false);
        await service.SendAsync("");
        Assert.Contains("Patient", (await service.GetAsync("intake"))["outcomes"].Each("type"));
        Assert.All((await service.GetAsync("intake/servers")).Each("cause"), Assert.Null);
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task A_long_catch_up_outlives_its_request_and_resumes_after_a_restart(Store store)
    {
        await using var server = await SearchableServer.StartAsync();
        server.PutResults(Enumerable.Range(0, 20));
        var isHeld = new TaskCompletionSource();
        var pages = 0;
        server.Intercept = async context =>
        {
            var isPage = context.Request.Path == "/fhir/Observation" && context.Request.Query["_count"] != "1";
            if (isPage && ++pages == 3)
            {
                isHeld.SetResult();
                await Task.Delay(Timeout.Infinite, context.RequestAborted);
            }

            return false;
        };
        await using var service = await TestService.StartAsync(store, more: server.Settings("WaitSeconds=0"));

        await service.SendAsync("");
        await isHeld.Task.WaitAsync(TimeSpan.FromSeconds(90));
        Assert.Equal("reading", (string)(await ObservationsAsync(service))["state"]);
        Assert.Equal(9, (await service.CountsAsync()).Sum());

        var interrupted = server.Requests.Last();
        await service.StopAsync();
        server.Requests.Clear();
        await service.RestartAsync();
        await CaughtUpAsync(service);

        Assert.Equal(interrupted, server.Requests.First());
        Assert.Equal(20, (await service.CountsAsync()).Sum());
    }

    [Fact]
    public async Task An_outage_is_shown_and_tried_again_without_another_notification()
    {
        await using var server = await SearchableServer.StartAsync();
        server.PutResults([1]);
        server.Intercept = context => SearchableServer.RefuseAsync(context, 401);
        await using var service = await TestService.StartAsync(more: server.Settings());

        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await service.Http.PostAsync("/fhir", null)).StatusCode);
        Assert.Equal("retrying", (string)(await ObservationsAsync(service))["state"]);
        Assert.Single(server.Requests);

        server.Intercept = _ => Task.FromResult(false);
        service.Clock.Ahead = TimeSpan.FromMinutes(1);
        await CaughtUpAsync(service);
        Assert.Single(await service.AssessmentsAsync("p0"));
    }

    [Fact]
    public async Task A_catch_up_starts_at_the_cursor_of_release_0_1_and_keeps_the_senders_spelling_of_its_source()
    {
        await using var server = await SearchableServer.StartAsync();
        server.PutResults([-3 * 24 * 3600, -5 * 24 * 3600]);
        await using var service = await TestService.StartAsync(more: server.Settings());
        await service
            .Services.GetRequiredService<Database>()
            .SetCounterAsync("fhir-server.DEFAULT", DateTimeOffset.UtcNow.AddDays(-4).UtcTicks, CancellationToken.None);

        service.Http.DefaultRequestHeaders.Add("X-Source", "DEFAULT");
        await service.SendAsync("");

        Assert.Equal(["p0"], (await service.GetAsync("assessments"))["assessments"].Each("patient"));
        Assert.Equal(["DEFAULT"], (await service.GetAsync("intake"))["sources"].Each("source"));
    }

    private static async Task<JsonNode> ObservationsAsync(TestService service) =>
        (await service.GetAsync("intake/servers")).AsArray().Single(status => (string)status["type"] == "Observation");

    private static Task CaughtUpAsync(TestService service) =>
        Shell.UntilAsync(
            async () => (await service.GetAsync("intake/servers")).Each("state").All(state => state == "caught-up"),
            "the catch-up"
        );
}
