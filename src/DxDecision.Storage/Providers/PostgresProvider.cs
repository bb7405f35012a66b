using System.Data;
using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;
using Npgsql;

namespace DxDecision.Storage.Providers;

/// <summary>Any number of replicas, kept apart by row locks and a few advisory locks.</summary>
internal sealed class PostgresProvider : Provider
{
    private const int RowsPerStatement = 5_000;

    // A replica whose machine vanishes leaves its socket open. Without these, its locks would stay for two hours, not half a minute.
    private const string WatchPeer =
        "SET LOCAL tcp_keepalives_idle = 15; SET LOCAL tcp_keepalives_interval = 5; SET LOCAL tcp_keepalives_count = 3; SET LOCAL tcp_user_timeout = 30000";

    private readonly NpgsqlDataSource source;
    private readonly AbandonedSessions abandoned;
    private readonly DbContextOptions<PostgresContext> options;

    public PostgresProvider(string connectionString)
    {
        var connection = PostgresConnection.Parse(connectionString);
        source = NpgsqlDataSource.Create(connection.ConnectionString);
        abandoned = new(connection.CommandTimeout);
        var builder = new DbContextOptionsBuilder<PostgresContext>();
        Database.Configure(builder.UseNpgsql(source));
        options = builder.Options;
    }

    public override DxContext Open() => new PostgresContext(options);

    public override async Task<IDisposable?> BeginWriteAsync(DxContext context, CancellationToken cancel)
    {
        await context.Database.BeginTransactionAsync(IsolationLevel.ReadCommitted, cancel);

        // A writer looks rows up by key. Left to itself, the planner scans a table that it believes to be small
        // or that a list of 500 keys seems to cover, and a batch then slows down as the table grows.
        await context.Database.ExecuteSqlRawAsync(
            "SET LOCAL enable_seqscan = off; SET LOCAL jit = off; " + WatchPeer,
            cancel
        );
        return null;
    }

    public override Task BeginSnapshotAsync(DxContext context, CancellationToken cancel) =>
        context.Database.BeginTransactionAsync(IsolationLevel.RepeatableRead, cancel);

    public override async Task EnterGateAsync(DxContext context, bool alone, CancellationToken cancel)
    {
        if (alone)
        {
            // A replica that is starting does not listen yet, and no other may be running.
            await abandoned.EndAsync((NpgsqlConnection)context.Database.GetDbConnection(), cancel);
        }

        await context.Database.ExecuteSqlRawAsync(
            alone
                ? "SELECT pg_advisory_xact_lock(hashtext('dxdecision.gate'))"
                : "SELECT pg_advisory_xact_lock_shared(hashtext('dxdecision.gate'))",
            cancel
        );
    }

    public override async Task<bool> TryLeadAsync(DxContext context, string job, CancellationToken cancel)
    {
        await context.Database.BeginTransactionAsync(cancel);
        await context.Database.ExecuteSqlRawAsync(WatchPeer, cancel);
        return await context
            .Database.SqlQuery<bool>(
                $"SELECT pg_try_advisory_xact_lock(hashtext('dxdecision.job'), hashtext({job})) AS \"Value\""
            )
            .SingleAsync(cancel);
    }

    public override async Task KeepLeadAsync(DxContext context, Task work)
    {
        try
        {
            while (true)
            {
                await work.WaitAsync(AbandonedSessions.Pulse).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                if (work.IsCompleted)
                {
                    return;
                }

                await context.Database.ExecuteSqlRawAsync("SELECT 1");
            }
        }
        catch (Exception error) when (error is NpgsqlException or InvalidOperationException)
        {
            // The lead is lost. The work meets the same outage, or finishes its step.
        }
    }

    [SuppressMessage(
        "Security",
        "CA2100",
        Justification = "The SQL is built from the model's names; values are parameters."
    )]
    public override async Task WriteAsync<T>(
        DxContext context,
        IReadOnlyList<T> rows,
        OnConflict conflict,
        CancellationToken cancel
    )
    {
        var table = Table.Of<T>(context);
        var sql = table.Insert(
            $"SELECT * FROM unnest({string.Join(", ", table.Columns.Select((column, i) => $"${i + 1}::{column.StoreType}[]"))})",
            conflict
        );
        foreach (var chunk in rows.Chunk(RowsPerStatement))
        {
            await using var command = new NpgsqlCommand(sql, (NpgsqlConnection)context.Database.GetDbConnection());
            foreach (var column in table.Columns)
            {
                var values = Array.CreateInstance(column.ClrType, chunk.Length);
                for (var i = 0; i < chunk.Length; i++)
                {
                    values.SetValue(column.ValueOf(chunk[i]), i);
                }

                command.Parameters.Add(new() { Value = values });
            }

            await command.ExecuteNonQueryAsync(cancel);
        }
    }

    public override Task AnnounceAsync(DxContext context, CancellationToken cancel) =>
        context.Database.ExecuteSqlRawAsync("NOTIFY dxdecision", cancel);

    public override async Task ListenAsync(Action announced, CancellationToken cancel)
    {
        await using var connection = await source.OpenConnectionAsync(cancel);
        connection.Notification += (_, _) => announced();
        await using var listen = new NpgsqlCommand("LISTEN dxdecision", connection);
        await listen.ExecuteNonQueryAsync(cancel);
        var sinceQuery = Stopwatch.StartNew();
        while (true)
        {
            await connection.WaitAsync(AbandonedSessions.Pulse, cancel);
            if (sinceQuery.Elapsed >= AbandonedSessions.Pulse)
            {
                // The query also fails if this link has fallen silent, which a listener would never notice.
                await abandoned.EndAsync(connection, cancel);
                sinceQuery.Restart();
            }
        }
    }

    public override bool IsConflict(Exception error) =>
        error
            is PostgresException
            {
                SqlState: PostgresErrorCodes.UniqueViolation
                    or PostgresErrorCodes.DeadlockDetected
                    or PostgresErrorCodes.SerializationFailure
            };

    // Only bad data (classes 21 and 22), a broken constraint (23) and a passed limit (54) can be a message's fault. A wrong
    // password or a missing table is an outage like any other: good messages must wait, not go to quarantine.
    public override bool IsOutage(Exception error) =>
        error is PostgresException server
            ? server.SqlState[..2] is not ("21" or "22" or "23" or "54")
            : error is NpgsqlException or TimeoutException;

    public override ValueTask DisposeAsync() => source.DisposeAsync();

    /// <summary>Lets <c>dotnet ef</c> build the model.</summary>
    internal sealed class DesignTime : IDesignTimeDbContextFactory<PostgresContext>
    {
        public PostgresContext CreateDbContext(string[] args) =>
            new(
                (DbContextOptions<PostgresContext>)
                    Database.Configure(new DbContextOptionsBuilder<PostgresContext>().UseNpgsql()).Options
            );
    }
}
