using System.IO.Compression;
using System.Net;
using System.Text;
using DxDecision.Service.Intake;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Npgsql;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>Each test keeps the service from committing, sends more than it may hold, and then lets it drain.</summary>
[Collection(nameof(RabbitServer))]
public sealed class FloodTests : IAsyncLifetime
{
    private NpgsqlConnection blocker;
    private TestService service;
    private int bodiesAskedFor;

    public ValueTask InitializeAsync() => ValueTask.CompletedTask;

    public async ValueTask DisposeAsync()
    {
        await (blocker?.DisposeAsync() ?? ValueTask.CompletedTask);
        await (service?.DisposeAsync() ?? ValueTask.CompletedTask);
    }

    // OneDispatcher sets MassTransit's ConcurrentMessageLimit to 1, and relies on that being only the client's number of
    // loops. Should an upgrade make MassTransit enforce it, one message would reach the consumer here, and not 1,500.
    [Fact]
    public async Task MassTransit_does_not_enforce_its_message_limit_so_a_replica_holds_1500_and_leaves_the_rest()
    {
        await using var client = await StartBlockedOnBrokerAsync();
        Task LeftInQueueAsync(int count) =>
            Shell.UntilAsync(
                async () => await client.Channel.MessageCountAsync(Amqp.Intake) == count,
                $"{count} messages to be left in the queue"
            );

        await client.SendAsync(Enumerable.Range(0, 1_500).Select(Result));
        await LeftInQueueAsync(0);
        await client.SendAsync(Enumerable.Range(1_500, 100).Select(Result));
        await LeftInQueueAsync(100);

        // Each has reached the consumer, and takes one kilobyte there.
        await RoomAsync(taken: 1_500, wanted: 0);
        await DrainAsync(1_600);
    }

    [Fact]
    public async Task A_replica_reads_two_large_broker_messages_and_lets_no_later_one_overtake_a_third()
    {
        await using var client = await StartBlockedOnBrokerAsync();
        static byte[] Padded(int number, int bytes) => Encoding.UTF8.GetBytes(Result(number) + new string('\n', bytes));
        using var zipped = new MemoryStream();
        await using (var zip = new GZipStream(zipped, CompressionLevel.Optimal))
        {
            await zip.WriteAsync(Padded(1, 2_000_000));
        }

        foreach (var body in new[] { Padded(0, 1_000_000), zipped.ToArray(), Padded(2, 2_000_000), Padded(3, 0) })
        {
            await client.SendAsync(body);
        }

        await RoomAsync(taken: 1_001 + 1_500, wanted: 1_500 + 1);
        await DrainAsync(4);
    }

    [Fact]
    public async Task Notifications_whose_server_is_down_keep_no_other_broker_message_out()
    {
        var isDown = true;
        await using var server = await LoopbackServer.StartAsync(context =>
        {
            context.Response.StatusCode = isDown ? 401 : 200;
            return context.Response.WriteAsync(Result(0));
        });
        await using var client = await StartBlockedOnBrokerAsync($"Sources:default:FhirServer:Url={server.Url}/fhir");
        await blocker.CloseAsync();
        var notification = FhirServerTests.Notification("event-notification", FhirServerTests.IdOnly("Observation/o0"));
        var large = Text(notification) + new string(' ', 2_000_000);

        await client.SendAsync([large, large, Result(1)]);
        await DrainAsync(1);

        isDown = false;
        await DrainAsync(2);
    }

    [Fact]
    public async Task A_replica_reads_256_bodies_lets_2000_requests_wait_and_refuses_the_rest()
    {
        const int Admitted = 256 + 2_000;
        const int Refused = 10;
        await StartBlockedAsync();
        using var http = Client();
        List<Task<HttpResponseMessage>> requests =
        [
            .. Enumerable.Range(0, Admitted + Refused).Select(i => PostAsync(http, Result(i))),
        ];

        await Shell.UntilAsync(
            () => Task.FromResult(requests.Count(request => request.IsCompleted) >= Refused && bodiesAskedFor >= 256),
            "the requests past the limit to be refused"
        );
        Assert.Equal(256, bodiesAskedFor);

        await blocker.CloseAsync();
        var answers = await Task.WhenAll(requests);
        var refusals = answers.Where(answer => !answer.IsSuccessStatusCode).ToList();
        Assert.Equal(Refused, refusals.Count);
        Assert.All(refusals, refusal => Assert.Equal(HttpStatusCode.ServiceUnavailable, refusal.StatusCode));
        Assert.All(refusals, refusal => Assert.NotNull(refusal.Headers.RetryAfter));
        await AssertStoredAsync(Admitted);
    }

    [Fact]
    public async Task A_replica_holds_two_large_bodies_and_lets_the_others_wait()
    {
        await StartBlockedAsync();
        var bodies = service.Services.GetRequiredService<LargeBodies>();
        var padding = new string('\n', 300_000);
        using var http = Client();
        var requests = Task.WhenAll(Enumerable.Range(0, 5).Select(i => PostAsync(http, Result(i) + padding)));
        await Shell.UntilAsync(() => Task.FromResult(bodies.Count == (2, 3)), "two to be held, and three to wait");

        await blocker.CloseAsync();
        Assert.All(await requests, answer => Assert.True(answer.IsSuccessStatusCode));
        await AssertStoredAsync(5);
    }

    private static string Result(int number) => Text(Marker($"o{number}", $"p{number}", 900));

    private async Task StartBlockedAsync(params string[] settings)
    {
        var database = await (await Servers.PostgresAsync()).NewDatabaseAsync();
        service = await TestService.StartAsync(
            Store.Sqlite,
            Pathway,
            [$"Postgres={database};Command Timeout=600", .. settings]
        );
        blocker = new($"{database};Pooling=false");
        await blocker.OpenAsync();
        await using var block = new NpgsqlCommand("BEGIN; LOCK TABLE events IN EXCLUSIVE MODE", blocker);
        await block.ExecuteNonQueryAsync();
    }

    private async Task<Amqp> StartBlockedOnBrokerAsync(params string[] settings)
    {
        var broker = await Servers.RabbitAsync();
        var client = await Amqp.ConnectAsync(broker);
        await client.Channel.QueueDeleteAsync(Amqp.Intake, ifUnused: false, ifEmpty: false);
        await StartBlockedAsync([$"RabbitMq={broker.Address}", .. settings]);
        return client;
    }

    private Task RoomAsync(int taken, int wanted) =>
        Shell.UntilAsync(
            () => Task.FromResult(service.Services.GetRequiredService<ReadAhead>().Kilobytes == (taken, wanted)),
            $"{taken} KB to be read, and {wanted} KB to wait"
        );

    private async Task DrainAsync(int results)
    {
        await blocker.CloseAsync();
        await Shell.UntilAsync(async () => (await service.CountsAsync()).Sum() >= results, "the flood to drain");
        await AssertStoredAsync(results);
    }

    private HttpClient Client() =>
        new(new SocketsHttpHandler { Expect100ContinueTimeout = Timeout.InfiniteTimeSpan })
        {
            BaseAddress = service.Http.BaseAddress,
            DefaultRequestHeaders = { ExpectContinue = true },
            Timeout = TimeSpan.FromMinutes(5),
        };

    // With Expect: 100-continue, a body is sent only once the service begins to read it.
    private async Task<HttpResponseMessage> PostAsync(HttpClient http, string text)
    {
        using var body = new WatchedBody(text, () => Interlocked.Increment(ref bodiesAskedFor));
        return await http.PostAsync("/fhir", body);
    }

    private async Task AssertStoredAsync(int results)
    {
        Assert.Equal([0, 0, 0, 0, results, 0, 0], await service.CountsAsync());
        Assert.Empty((await service.GetAsync("quarantine")).AsArray());
    }

    private sealed class WatchedBody(string text, Action askedFor) : HttpContent
    {
        protected override async Task SerializeToStreamAsync(Stream stream, TransportContext context)
        {
            askedFor();
            await stream.WriteAsync(Encoding.UTF8.GetBytes(text));
        }

        protected override bool TryComputeLength(out long length)
        {
            length = 0;
            return false;
        }
    }
}
