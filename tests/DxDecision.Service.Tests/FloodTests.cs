using System.Net;
using System.Text;
using DxDecision.Service.Intake;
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

    [Fact]
    public async Task A_replica_holds_1500_broker_messages_and_leaves_the_rest_in_the_queue()
    {
        var broker = await Servers.RabbitAsync();
        await using var client = await Amqp.ConnectAsync(broker);
        await client.Channel.QueueDeleteAsync(Amqp.Intake, ifUnused: false, ifEmpty: false);
        await StartBlockedAsync($"RabbitMq={broker.Address}");
        Task LeftInQueueAsync(int count) =>
            Shell.UntilAsync(
                async () => await client.Channel.MessageCountAsync(Amqp.Intake) == count,
                $"{count} messages to be left in the queue"
            );

        await client.SendAsync(Enumerable.Range(0, 1_500).Select(Result));
        await LeftInQueueAsync(0);
        await client.SendAsync(Enumerable.Range(1_500, 100).Select(Result));
        await LeftInQueueAsync(100);

        await blocker.CloseAsync();
        await Shell.UntilAsync(async () => (await service.CountsAsync()).Sum() >= 1_600, "the flood to drain");
        await AssertStoredAsync(1_600);
    }

    [Fact]
    public async Task Large_broker_messages_are_read_two_at_a_time_and_in_their_order()
    {
        using var readAhead = new ReadAhead();
        var rooms = Enumerable.Repeat(20_000_000, 3).Append(1).Select(bytes => readAhead.TakeRoomAsync(bytes, default));
        var asked = rooms.ToList();
        Assert.Equal([true, true, false, false], asked.Select(room => room.IsCompleted));

        (await asked[0]).Dispose();
        using var third = await asked[2];
        Assert.False(asked[3].IsCompleted);

        (await asked[1]).Dispose();
        using var small = await asked[3];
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
        var bodies = service.Services.GetRequiredService<BodyReader>();
        var padding = new string('\n', 300_000);
        using var http = Client();
        var requests = Task.WhenAll(Enumerable.Range(0, 5).Select(i => PostAsync(http, Result(i) + padding)));
        await Shell.UntilAsync(() => Task.FromResult(bodies.Large == (2, 3)), "two to be held, and three to wait");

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
