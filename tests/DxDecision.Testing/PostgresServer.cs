using System.Diagnostics.CodeAnalysis;
using Npgsql;
using Testcontainers.PostgreSql;

namespace DxDecision.Testing;

/// <summary>From Testcontainers where Docker runs, else from the locally installed programs.</summary>
public abstract class PostgresServer : Server
{
    private const string Password = "for-tests-only";

    public static async Task<PostgresServer> CreateAsync()
    {
        var folders = Directory.Exists("/usr/lib/postgresql")
            ? Directory
                .GetDirectories("/usr/lib/postgresql")
                .OrderDescending()
                .Select(version => $"{version}/bin")
                .ToArray()
            : [];
        PostgresServer server =
            await DockerRunsAsync() ? new Container()
            : Shell.Find("initdb", folders) is { } initdb ? new Local(Path.GetDirectoryName(initdb))
            : throw new MissingException(
                "This test needs PostgreSQL: start Docker, or install the postgresql package."
            );
        await server.StartAsync();
        return server;
    }

    /// <summary>The connection string of a new database.</summary>
    /// <param name="copyOf">The connection string of one that nobody is connected to; null for an empty one.</param>
    [SuppressMessage("Security", "CA2100", Justification = "The name is made here.")]
    public async Task<string> NewDatabaseAsync(string copyOf = null)
    {
        var template = copyOf is null ? "template1" : new NpgsqlConnectionStringBuilder(copyOf).Database;
        var name = $"dx_{Guid.NewGuid():N}";
        await using var connection = new NpgsqlConnection($"{Connection("postgres")};Pooling=false");
        await connection.OpenAsync();
        await using var create = new NpgsqlCommand($"CREATE DATABASE {name} TEMPLATE {template}", connection);
        await create.ExecuteNonQueryAsync();
        return Connection(name);
    }

    /// <summary>The connection string of a new database that holds a dump in plain SQL.</summary>
    [SuppressMessage("Security", "CA2100", Justification = "The dump is a file of the tests.")]
    public async Task<string> RestoreAsync(string dump)
    {
        var database = await NewDatabaseAsync();
        await using var connection = new NpgsqlConnection($"{database};Pooling=false");
        await connection.OpenAsync();
        await using var restore = new NpgsqlCommand(dump, connection);
        await restore.ExecuteNonQueryAsync();
        return database;
    }

    private string Connection(string database) =>
        $"Host=127.0.0.1;Port={Port};Username=postgres;Password={Password};Database={database}";

    private sealed class Container : PostgresServer
    {
        private PostgreSqlContainer container;

        public override Task StartAsync() =>
            (
                container ??= new PostgreSqlBuilder("postgres:17")
                    .WithPassword(Password)
                    .WithCreateParameterModifier(create =>
                        create.HostConfig.PortBindings["5432/tcp"] = [
                            new() { HostIP = "127.0.0.1", HostPort = $"{Port}" },
                        ]
                    )
                    .Build()
            ).StartAsync();

        public override Task KillAsync() =>
            Shell
                .RunAsync("docker", "kill", container.Id)
                .ContinueWith(_ => container.StopAsync(), TaskScheduler.Default)
                .Unwrap();

        protected override Task RemoveAsync() => container.DisposeAsync().AsTask();
    }

    private sealed class Local(string programs) : PostgresServer
    {
        private readonly string data = Path.Combine(Path.GetTempPath(), $"dxdecision-postgres-{Guid.NewGuid():N}");

        public override async Task StartAsync()
        {
            if (!Directory.Exists(data))
            {
                await RunAsync("initdb", "-D", data, "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-sync");
            }

            await RunAsync(
                "pg_ctl",
                "start",
                "-w",
                "-D",
                data,
                "-l",
                $"{data}/log",
                "-o",
                $"-p {Port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=''"
            );
        }

        public override Task KillAsync() => RunAsync("pg_ctl", "stop", "-D", data, "-m", "immediate");

        protected override async Task RemoveAsync()
        {
            if (File.Exists($"{data}/postmaster.pid"))
            {
                await KillAsync();
            }

            Directory.Delete(data, recursive: true);
        }

        // PostgreSQL refuses to run as root.
        private Task<string> RunAsync(string program, params string[] arguments) =>
            Environment.IsPrivilegedProcess
                ? Shell.RunAsync(
                    Shell.Find("runuser", "/usr/sbin", "/sbin"),
                    ["-u", "postgres", "--", Path.Combine(programs, program), .. arguments]
                )
                : Shell.RunAsync(Path.Combine(programs, program), arguments);
    }
}
