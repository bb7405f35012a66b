using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using DxDecision.Core;
using Microsoft.AspNetCore.Http;
using StandardWebhooks;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

public class WebhookTests
{
    private readonly string secret = NewSecret();
    private readonly ConcurrentQueue<(string Path, string Patient)> taken = [];
    private volatile int status = 204;

    private static string NewSecret() => $"whsec_{Convert.ToBase64String(RandomNumberGenerator.GetBytes(32))}";

    private static Task ReachesAsync(TestService service, string state) =>
        Shell.UntilAsync(
            async () => (await service.GetAsync("webhooks")).Each("state").All(each => each == state),
            $"the webhook to be {state}"
        );

    // The signature is checked by another implementation of the specification.
    private Task<LoopbackServer> ReceiverAsync() =>
        LoopbackServer.StartAsync(async context =>
        {
            using var reader = new StreamReader(context.Request.Body);
            var body = await reader.ReadToEndAsync();
            var headers = context.Request.Headers;
            Assert.Contains(
                new StandardWebhook(secret).Sign(
                    headers["webhook-id"],
                    DateTimeOffset.FromUnixTimeSeconds(long.Parse(headers["webhook-timestamp"], null)),
                    body
                ),
                $"{headers["webhook-signature"]}".Split(' ')
            );
            (context.Response.StatusCode, context.Response.Headers.Location) = (status, "/elsewhere");
            if (context.Response.StatusCode == StatusCodes.Status204NoContent || context.Request.Path == "/elsewhere")
            {
                taken.Enqueue((context.Request.Path, (string)JsonNode.Parse(body)["data"]["patient"]));
            }
        });

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task A_receiver_that_fails_across_a_restart_gets_every_event_once_signed_and_in_order(Store store)
    {
        await using var receiver = await ReceiverAsync();
        await using var service = await TestService.StartAsync(store);
        await service.SendAsync(Marker("before", "before", 900));
        await service.RestartAsync(
            $"Webhooks:ward:Url={receiver.Url}/hook?token=private",
            $"Webhooks:ward:Secret={NewSecret()}",
            $"Webhooks:ward:PreviousSecret={secret}"
        );
        await service.SendAsync(Marker("p00", "p00", 900));
        await ReachesAsync(service, "up-to-date");

        status = 307;
        var patients = Enumerable.Range(0, 30).Select(i => $"p{i:00}").ToList();
        await service.SendAsync([.. patients.Skip(1).Select(patient => Marker(patient, patient, 900))]);
        await ReachesAsync(service, "retrying");
        await service.RestartAsync();
        var failing = (await service.GetAsync("webhooks"))[0];
        Assert.Equal(
            ("retrying", 29, "The receiver answered 307."),
            ((string)failing["state"], (int)failing["behind"], (string)failing["lastError"])
        );
        Assert.DoesNotContain("private", failing.ToJsonString(), StringComparison.Ordinal);

        await using var replica = store == Store.Postgres ? await service.ReplicaAsync() : null;
        status = 204;
        await ReachesAsync(service, "up-to-date");
        Assert.Equal(patients.Select(patient => ("/hook", patient)), taken);
    }

    [Fact]
    public async Task Gone_disables_a_webhook_until_an_administrator_resumes_it_and_its_filter_holds()
    {
        await using var receiver = await ReceiverAsync();
        await using var service = await TestService.StartAsync(
            more:
            [
                $"Webhooks:ward:Url={receiver.Url}",
                $"Webhooks:ward:Secret={secret}",
                "Webhooks:ward:DecisionChanged=true",
            ]
        );
        status = 410;
        await service.SendAsync(
            Marker("a", "a", 900),
            Marker("b", "b", 900),
            Marker("b", "b", 901),
            Marker("c", "c", 900)
        );
        await ReachesAsync(service, "disabled");

        status = 204;
        await service.PostAsync($"webhooks/ward/resume?after={(await service.EventsAsync())[0]["sequence"]}");
        await ReachesAsync(service, "up-to-date");
        Assert.Equal(["b", "c"], taken.Select(delivery => delivery.Patient));
    }

    [Theory]
    [InlineData("Url=http://ward.invalid/hook", "https")]
    [InlineData("Secret=whsec_c2hvcnQ=", "24 to 64")]
    [InlineData("Pathways:0=exmaple", "unknown pathway")]
    [InlineData("Types:0=alarms", "unknown event type")]
    public async Task A_webhook_that_is_unsafe_or_misspelt_stops_the_start(string setting, string cause) =>
        Assert.Contains(
            cause,
            (
                await Assert.ThrowsAsync<UsageException>(() =>
                    TestService.StartAsync(
                        more:
                        [
                            "Webhooks:ward:Url=http://127.0.0.1:1",
                            $"Webhooks:ward:Secret={secret}",
                            $"Webhooks:ward:{setting}",
                        ]
                    )
                )
            ).Message,
            StringComparison.Ordinal
        );
}
