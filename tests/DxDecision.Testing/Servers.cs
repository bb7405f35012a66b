namespace DxDecision.Testing;

/// <summary>A real server on a loopback port of its own, which keeps its data across a restart.</summary>
public abstract class Server : IAsyncDisposable
{
    private static readonly Lazy<Task<bool>> Docker = new(async () =>
        (await Shell.TryAsync("docker", ["info"])).Code == 0
    );

    public int Port { get; } = Shell.FreePort();

    protected static Task<bool> DockerRunsAsync() => Docker.Value;

    public abstract Task StartAsync();

    /// <summary>With no warning, as in a crash.</summary>
    public abstract Task KillAsync();

    public async ValueTask DisposeAsync()
    {
        await RemoveAsync();
        GC.SuppressFinalize(this);
    }

    protected abstract Task RemoveAsync();
}

/// <summary>One PostgreSQL and one RabbitMQ for a whole run, started on first use.</summary>
public sealed class Servers : IAsyncDisposable
{
    private static readonly Lazy<Task<PostgresServer>> SharedPostgres = new(PostgresServer.CreateAsync);
    private static readonly Lazy<Task<RabbitServer>> SharedRabbit = new(RabbitServer.CreateAsync);

    public static Task<PostgresServer> PostgresAsync() => SharedPostgres.Value;

    public static Task<RabbitServer> RabbitAsync() => SharedRabbit.Value;

    public async ValueTask DisposeAsync()
    {
        if (SharedPostgres is { IsValueCreated: true, Value.IsCompletedSuccessfully: true })
        {
            await (await SharedPostgres.Value).DisposeAsync();
        }

        if (SharedRabbit is { IsValueCreated: true, Value.IsCompletedSuccessfully: true })
        {
            await (await SharedRabbit.Value).DisposeAsync();
        }
    }
}
