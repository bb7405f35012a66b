using System.Collections.Concurrent;
using System.Net;
using System.Text.Json.Nodes;

namespace DxDecision.Testing.Faults;

/// <param name="Seconds">How long each consequence of a silent link took.</param>
/// <param name="Problems">Each promise that was broken.</param>
public sealed record FaultReport(
    int Messages,
    int Faults,
    int Retries,
    int Events,
    int RepeatedOnBroker,
    IReadOnlyDictionary<string, double> Seconds,
    IReadOnlyList<string> Problems
);

/// <summary>
/// Feeds real processes while they and their servers are killed, and then checks that nothing was lost or counted
/// twice.
/// </summary>
public sealed partial class FaultRun
{
    private const string Queue = "fault-run";
    private readonly ConcurrentQueue<string> problems = [];
    private readonly ServiceProcess[] replicas;
    private readonly RabbitServer broker;
    private readonly string[] store;

    private FaultRun(string[] store, RabbitServer broker, params ServiceProcess[] replicas) =>
        (this.store, this.broker, this.replicas) = (store, broker, replicas);

    private int PatienceSeconds { get; init; } = 180;

    /// <summary>Two replicas on PostgreSQL and RabbitMQ.</summary>
    public static async Task<FaultReport> ReplicatedAsync(int results)
    {
        using var folder = new TempFolder();
        await using var database = await PostgresServer.CreateAsync();
        await using var broker = await RabbitServer.CreateAsync();
        string[] store = ["--postgres", await database.NewDatabaseAsync()];
        string[] options =
        [
            .. store,
            "--rabbitmq",
            broker.Address,
            "--pathways",
            folder.Write("example.yaml", Make.Pathway),
        ];
        using ServiceProcess one = new(options) { MllpPort = Shell.FreePort() },
            two = new(options) { MllpPort = Shell.FreePort() };
        var run = new FaultRun(store, broker, one, two);
        return await run.RunAsync(
            results,
            () => RestartAsync(one),
            () => run.DatabaseOutageAsync(database),
            () => RestartAsync(one, two),
            async () =>
            {
                await broker.KillAsync();
                await broker.StartAsync();
            },
            () => run.TerminateAsync(two),
            async () =>
            {
                await Task.WhenAll(database.KillAsync(), broker.KillAsync(), one.KillAsync());
                await database.StartAsync();
                await Task.WhenAll(one.StartAsync(), broker.StartAsync());
            }
        );
    }

    /// <summary>One process on SQLite.</summary>
    public static async Task<FaultReport> EmbeddedAsync(int results, int kills)
    {
        using var folder = new TempFolder();
        string[] store = ["--data", Path.Combine(folder.Path, "data")];
        using ServiceProcess only = new([.. store, "--pathways", folder.Write("example.yaml", Make.Pathway)])
        {
            MllpPort = Shell.FreePort(),
        };
        var run = new FaultRun(store, null, only);
        return await run.RunAsync(
            results,
            [.. Enumerable.Repeat(() => RestartAsync(only), kills), () => run.TerminateAsync(only)]
        );
    }

    private static Task RestartAsync(params ServiceProcess[] victims) =>
        Task.WhenAll(
            victims.Select(async victim =>
            {
                await victim.KillAsync();
                await victim.StartAsync();
            })
        );

    private void Expect(bool holds, string otherwise)
    {
        if (!holds)
        {
            problems.Enqueue(otherwise);
        }
    }

    private async Task ExpectSoonAsync(Func<Task<bool>> holds, string what)
    {
        try
        {
            await Shell.UntilAsync(holds, what, PatienceSeconds);
        }
        catch (TimeoutException late)
        {
            problems.Enqueue(late.Message);
        }
    }

    private async Task<FaultReport> RunAsync(int results, params Func<Task>[] faults)
    {
        var (feed, sender, stream) = (
            new FaultFeed(results),
            new FaultSender(replicas, broker),
            new StreamSubscriber(replicas)
        );
        await Task.WhenAll(replicas.Select(replica => replica.StartAsync()));
        await using (var client = broker is null ? null : await Amqp.ConnectAsync(broker))
        {
            await (client?.BindAsync(Queue) ?? Task.CompletedTask);
        }

        using var stop = new CancellationTokenSource(TimeSpan.FromMinutes(30));
        var streaming = stream.RunAsync(stop.Token);
        foreach (var (fault, part) in faults.Zip(feed.Messages.Chunk((feed.Messages.Length / faults.Length) + 1)))
        {
            // Each fault strikes once some of its part is in, while the rest is on its way.
            var (before, sending) = (await HeadAsync(), sender.SendAsync(part));
            await Shell.UntilAsync(
                async () => sending.IsFaulted || await HeadAsync() > before + (part.Length / 10),
                "intake to go on",
                180
            );
            await fault();
            await sending;
            await Shell.UntilAsync(
                async () =>
                    (await Task.WhenAll(replicas.Select(replica => replica.IsReadyAsync()))).All(ready => ready),
                "the replicas to recover",
                180
            );
        }

        feed.Counts["unverifiedPositive"] += probes;
        await CheckStoreAsync(feed);
        var events = await LoggedIdsAsync();
        await ExpectSoonAsync(
            () => Task.FromResult(stream.Ids.SequenceEqual(events)),
            "the stream to give every event once and in order"
        );
        await stop.CancelAsync();
        await streaming;
        return new(
            feed.Messages.Length,
            faults.Length,
            sender.Retries,
            events.Count,
            broker is null ? 0 : await CheckBrokerAsync(events),
            new SortedDictionary<string, double>(seconds, StringComparer.Ordinal),
            [.. problems]
        );
    }

    private async Task<long> HeadAsync()
    {
        using var answer = await replicas[0].Http.GetAsync("/api/v1/events?after=now");
        return answer.IsSuccessStatusCode
            ? long.Parse((string)JsonNode.Parse(await answer.Content.ReadAsStringAsync())["cursor"], null)
            : 0;
    }

    private async Task TerminateAsync(ServiceProcess replica)
    {
        Expect(await replica.TerminateAsync() == 0, "SIGTERM did not end in exit code 0.");
        await replica.StartAsync();
    }

    private async Task DatabaseOutageAsync(PostgresServer database)
    {
        await database.KillAsync();
        using var answer = await replicas[0].SendAsync(Make.Marker("refused", "refused", 900));
        Expect(
            answer is { StatusCode: HttpStatusCode.ServiceUnavailable, Headers.RetryAfter: not null },
            $"In an outage, HTTP answered {answer.StatusCode}, or gave no Retry-After."
        );
        using var lis = await MllpClient.ConnectAsync(replicas[0].MllpPort);
        Expect(
            await lis.SendAsync(V2.Marker(900, patient: "refused")) is null,
            "In an outage, MLLP answered instead of closing the connection."
        );
        Expect(
            !await replicas[1].IsReadyAsync() && (await replicas[1].Http.GetAsync("/health/live")).IsSuccessStatusCode,
            "In an outage, a replica was ready, or not live."
        );
        using var resume = new HttpRequestMessage(HttpMethod.Get, "/api/v1/events/stream")
        {
            Headers = { { "Last-Event-ID", "1" } },
        };
        Expect(
            (await replicas[0].Http.SendAsync(resume)).IsSuccessStatusCode,
            "In an outage, a stream that came back was refused, so a browser would give up."
        );
        await Task.Delay(TimeSpan.FromSeconds(2));
        await database.StartAsync();
    }

    private async Task CheckStoreAsync(FaultFeed feed)
    {
        await ExpectSoonAsync(
            async () =>
                (await replicas[0].GetAsync("pathways/example/tests/marker/accuracy"))["counts"] is var counts
                && feed.Counts.All(cell => (long)counts[cell.Key] == cell.Value),
            "the tallies to equal what was sent"
        );
        var (code, output) = await replicas[0].RunAsync(["verify", .. store]);
        Expect(code == 0, output);
        Expect((await replicas[0].GetAsync("quarantine")).AsArray().Count == 0, "A good message was quarantined.");
        Expect(
            !replicas.Any(replica => replica.Log.Contains(FaultFeed.PatientPrefix, StringComparison.Ordinal)),
            "A log names a patient."
        );
    }

    private async Task<List<string>> LoggedIdsAsync()
    {
        List<JsonNode> events = [];
        while (
            (
                await replicas[0]
                    .GetAsync($"events?limit=5000&type=assessment&after={events.LastOrDefault()?["sequence"]}")
            )["events"]
                .AsArray()
                is { Count: > 0 } page
        )
        {
            events.AddRange(page);
        }

        // A result has at most two versions. Besides those, only a diagnosis that contradicts a rule-out changes its
        // assessment.
        static bool IsContradicted(JsonNode happened) =>
            $"{happened["data"]["warnings"]}".Contains("contradicted", StringComparison.Ordinal);
        var episodes = events.GroupBy(happened => (string)happened["subject"]);
        Expect(
            episodes.All(episode => episode.Count() <= (episode.Any(IsContradicted) ? 3 : 2)),
            "A repeated message caused an event."
        );
        return events.ConvertAll(happened => (string)happened["id"]);
    }

    private async Task<int> CheckBrokerAsync(List<string> events)
    {
        await using var client = await Amqp.ConnectAsync(broker);
        var received = await client.ReadAsync(Queue);
        await ExpectSoonAsync(
            () =>
                Task.FromResult(
                    received.Count >= events.Count
                        && !events.Except(received.Select(happened => (string)happened["id"])).Any()
                ),
            "every event to reach the queue"
        );
        return received.Count - received.DistinctBy(happened => (string)happened["id"]).Count();
    }
}
