using System.Text;
using DxDecision.Service.Configuration;
using DxDecision.Service.Events;
using DxDecision.Storage;
using DxDecision.Storage.Events;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Benchmarks.Speed;

/// <param name="IsEmbedded">On SQLite alone; otherwise on PostgreSQL and RabbitMQ.</param>
internal sealed record RigOptions(bool IsEmbedded)
{
    public Build Build { get; init; } = Build.Current;

    /// <summary>Bind a durable queue to the events, so that the broker also writes each one to disk.</summary>
    public bool IsSubscribed { get; init; }

    /// <summary>Watch the assays of <see cref="HospitalMix"/> beside the pathway.</summary>
    public bool WatchesAssays { get; init; }

    public bool ListensForMllp { get; init; }

    public bool CountsRoundTrips { get; init; }

    public string Store => IsEmbedded ? "SQLite" : "PostgreSQL";
}

/// <summary>The service as a process with an empty store.</summary>
internal sealed class Rig : IAsyncDisposable
{
    public const string EventQueue = "benchmark";

    private readonly TempFolder folder = new();
    private Settings settings;

    public ServiceProcess Service { get; private set; }

    /// <summary>Null on SQLite.</summary>
    public Amqp Client { get; private set; }

    public Database Database { get; private set; }

    public RoundTripCounter RoundTrips { get; private set; }

    /// <summary>The options that name the store to a command.</summary>
    public string[] StoreOptions => Client is null ? ["--data", settings.Data] : ["--postgres", settings.Postgres];

    public static async Task<Rig> StartAsync(RigOptions options)
    {
        var rig = new Rig();
        var store = options.IsEmbedded ? rig.UseSqlite() : await rig.UseServersAsync(options);
        var pathways = Path.GetDirectoryName(rig.folder.Write("example.yaml", Make.Pathway));
        if (options.WatchesAssays)
        {
            rig.folder.Write("chemistry.yaml", HospitalMix.AssayList);
        }

        rig.Database = rig.settings.OpenDatabase(TimeProvider.System);
        rig.Service = new ServiceProcess([.. store, "--pathways", pathways])
        {
            Command = ["dotnet", options.Build.Program],
            MllpPort = options.ListensForMllp ? Shell.FreePort() : 0,
        };
        await rig.Service.StartAsync();
        if (options.IsSubscribed)
        {
            await rig.Client.BindAsync(EventQueue);
        }

        return rig;
    }

    /// <summary>Assessed results a second, up to their events being published.</summary>
    public async Task<double> RateAsync(int first, int count)
    {
        var log = new EventLog(Database);
        var last = first + Workload.WarmUp + count;
        var sending = await FloodAsync(Workload.Results(first, Workload.WarmUp + count), perRequest: 1_000);
        var rate = await Workload.RateAsync(
            () => log.HeadAsync(CancellationToken.None),
            () => log.PositionAsync(BusRelay.CursorOf(settings), CancellationToken.None),
            first + Workload.WarmUp,
            last
        );
        await sending;

        // An alarm is an event too, so the last few results may still be on their way.
        await Shell.UntilAsync(async () => await TalliedAsync() == last, "every result to be tallied");
        return rate;
    }

    /// <summary>
    /// Begins a flood, and gives the task that ends when all is sent. The broker's queue is filled while the service is
    /// stopped, so that the sender takes no part of the cores. On SQLite the messages go as NDJSON, two requests at
    /// once, whose bodies are made beforehand for the same reason.
    /// </summary>
    public async Task<Task> FloodAsync(IEnumerable<string> messages, int perRequest)
    {
        if (Client is null)
        {
            var twoAtOnce = new ParallelOptions { MaxDegreeOfParallelism = 2 };
            var bodies = messages.Chunk(perRequest).Select(lines => Encoding.UTF8.GetBytes(Make.Lines(lines))).ToList();
            return Parallel.ForEachAsync(bodies, twoAtOnce, async (body, cancel) =>
            {
                using var content = new ByteArrayContent(body)
                {
                    Headers = { ContentType = new("application/fhir+ndjson") },
                };
                (await Service.Http.PostAsync("/fhir", content, cancel)).EnsureSuccessStatusCode().Dispose();
            });
        }

        await Service.TerminateAsync();
        await Client.SendAsync(messages);
        await Service.StartAsync();
        return Task.CompletedTask;
    }

    public async Task SendAsync(string body) => (await Service.SendAsync(body)).EnsureSuccessStatusCode().Dispose();

    public async Task<long> TalliedAsync()
    {
        var accuracy = await Service.GetAsync("pathways/example/tests/marker/accuracy");
        return accuracy["counts"].AsObject().Sum(cell => (long)cell.Value);
    }

    /// <summary>How many entries the service has committed.</summary>
    public async Task<long> TakenAsync()
    {
        await using var db = Database.Open();
        return await db.IntakeCounts.SumAsync(row => row.Count);
    }

    /// <summary>The size of the tables and their indexes, without the write-ahead log.</summary>
    public async Task<long> BytesAsync()
    {
        var sql = Client is null
            ? "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
            : "SELECT pg_database_size(current_database())";
        await using var db = Database.Open();
        return (await db.Database.SqlQueryRaw<long>(sql).ToListAsync())[0];
    }

    public async ValueTask DisposeAsync()
    {
        Service.Dispose();
        RoundTrips?.Dispose();
        if (Client is not null)
        {
            await using var db = Database.Open();
            await db.Database.EnsureDeletedAsync();
            await Client.Channel.QueueDeleteAsync(EventQueue, ifUnused: false, ifEmpty: false);
            await Client.DisposeAsync();
        }

        await Database.DisposeAsync();
        folder.Dispose();
    }

    private string[] UseSqlite()
    {
        settings = new() { Data = Path.Combine(folder.Path, "data") };
        return StoreOptions;
    }

    private async Task<string[]> UseServersAsync(RigOptions options)
    {
        var broker = await Servers.RabbitAsync();
        var postgres = await Servers.PostgresAsync();
        settings = new() { Postgres = await postgres.NewDatabaseAsync(), RabbitMq = broker.Address };
        Client = await Amqp.ConnectAsync(broker);
        RoundTrips = options.CountsRoundTrips ? new(settings.Postgres) : null;
        return ["--postgres", RoundTrips?.ConnectionString ?? settings.Postgres, "--rabbitmq", settings.RabbitMq];
    }
}
