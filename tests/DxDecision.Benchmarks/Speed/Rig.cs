using DxDecision.Service.Events;
using DxDecision.Service.Hosting;
using DxDecision.Storage;
using DxDecision.Storage.Events;

namespace DxDecision.Benchmarks.Speed;

/// <summary>The service as a process with an empty store: embedded, or on PostgreSQL and RabbitMQ.</summary>
internal sealed class Rig(TempFolder folder, Settings settings, ServiceProcess service, Amqp client) : IAsyncDisposable
{
    public const string EventQueue = "benchmark";

    public ServiceProcess Service => service;

    public Amqp Client => client;

    public Database Database { get; } = settings.OpenDatabase(TimeProvider.System);

    /// <param name="subscribed">Bind a durable queue to the events, so that the broker also writes each one to disk.</param>
    public static async Task<Rig> StartAsync(bool embedded, bool subscribed = false)
    {
        var (folder, broker) = (new TempFolder(), embedded ? null : await Servers.RabbitAsync());
        Settings settings = embedded
            ? new() { Data = folder.Path }
            : new() { Postgres = await (await Servers.PostgresAsync()).NewDatabaseAsync(), RabbitMq = broker.Address };
        string[] store = embedded
            ? ["--data", settings.Data]
            : ["--postgres", settings.Postgres, "--rabbitmq", settings.RabbitMq];
        var service = await new ServiceProcess([
            .. store,
            "--pathways",
            folder.Write("example.yaml", Make.Pathway),
        ]).StartAsync();
        var client = embedded ? null : await Amqp.ConnectAsync(broker);
        await (subscribed ? client.BindAsync(EventQueue) : Task.CompletedTask);
        return new(folder, settings, service, client);
    }

    /// <summary>Results a second, up to their events being published. The queue is filled first, so that the sender takes no part of the cores.</summary>
    public async Task<double> RateAsync(int first, int count)
    {
        var (results, log) = (Workload.Results(first, Workload.WarmUp + count), new EventLog(Database));
        if (client is not null)
        {
            await service.TerminateAsync();
            await client.SendAsync(results);
            await service.StartAsync();
        }

        var sending = client is not null
            ? Task.CompletedTask
            : Parallel.ForEachAsync(
                results.Chunk(1_000),
                new ParallelOptions { MaxDegreeOfParallelism = 2 },
                async (lines, _) => (await service.SendAsync(Make.Lines(lines))).EnsureSuccessStatusCode().Dispose()
            );
        var rate = await Workload.RateAsync(
            () => log.HeadAsync(CancellationToken.None),
            () => log.PositionAsync(BusRelay.CursorOf(settings), CancellationToken.None),
            first + Workload.WarmUp,
            first + Workload.WarmUp + count
        );
        await sending;

        // An alarm is an event too, so the last few results may still be on their way.
        await Shell.UntilAsync(
            async () => await TalliedAsync() == first + Workload.WarmUp + count,
            "every result to be tallied"
        );
        return rate;
    }

    public async Task<long> TalliedAsync() =>
        (await service.GetAsync("pathways/example/tests/marker/accuracy"))["counts"]
            .AsObject()
            .Sum(cell => (long)cell.Value);

    public async ValueTask DisposeAsync()
    {
        service.Dispose();
        await Database.DisposeAsync();
        if (client is not null)
        {
            await client.Channel.QueueDeleteAsync(EventQueue, ifUnused: false, ifEmpty: false);
            await client.DisposeAsync();
        }

        folder.Dispose();
    }
}
