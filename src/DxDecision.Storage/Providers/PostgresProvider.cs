using System.Data;
using System.Diagnostics;
using DxDecision.Storage.Model;
using DxDecision.Storage.Model.Statements;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;
using Npgsql;

namespace DxDecision.Storage.Providers;

/// <summary>Any number of replicas, kept apart by row locks and a few advisory locks.</summary>
internal sealed class PostgresProvider : Provider
{
    // A replica whose machine vanishes leaves its socket open. Without keepalives, its locks would stay for two hours.
    private const string SessionSettings = """
        SET tcp_keepalives_idle = 15; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3;
        SET tcp_user_timeout = 30000; SET jit = off
        """;

    // A writer looks rows up by key. Left to itself, the planner scans a table that it believes to be small, or that a
    // list of 500 keys seems to cover, and a batch then slows down as the table grows. With that ruled out, one plan
    // serves always.
    private static readonly Command[] WriterSettings =
    [
        new("SET LOCAL enable_seqscan = off"),
        new("SET LOCAL plan_cache_mode = force_generic_plan"),
    ];

    private static readonly TimeSpan LongestIdle = TimeSpan.FromMilliseconds(250);

    private readonly string replica = Guid.NewGuid().ToString("N");
    private readonly NpgsqlDataSource source;
    private readonly AbandonedSessions abandoned;
    private readonly DbContextOptions<PostgresContext> options;

    // The last writer, with its connection. A feed of single messages then meets one warm server process, not the whole
    // pool in turn.
    private SpareWriter? spare;

    public PostgresProvider(string connectionString)
    {
        var connection = PostgresConnection.Parse(connectionString);
        abandoned = new(connection.CommandTimeout);
        var pool = new NpgsqlDataSourceBuilder(connection.ConnectionString);

        // A connection keeps its settings and its prepared statements. All else that is set ends with its transaction.
        pool.ConnectionStringBuilder.NoResetOnClose = true;
        source = pool.UsePhysicalConnectionInitializer(SetUp, SetUpAsync).Build();

        var builder = new DbContextOptionsBuilder<PostgresContext>();
        DxContext.Configure(builder.UseNpgsql(source));
        options = builder.Options;
    }

    public override DxContext Open() => new PostgresContext(options);

    public override async Task<T> WriteAsync<T>(Func<DxContext, Task<T>> work, CancellationToken cancel)
    {
        var context = await TakeWriterAsync();
        try
        {
            var result = await TransactAsync(context, work, cancel);
            await DisposeAsync(Interlocked.Exchange(ref spare, new(context, Stopwatch.StartNew())));
            return result;
        }
        catch (Exception error)
        {
            // Neither its waiting statements nor its connection may serve again.
            await context.DisposeAsync();
            if (MayBeReadOnly(error.GetBaseException()))
            {
                // A session that began read-only can stay so after the database takes writes again.
                source.Clear();
            }

            throw;
        }
    }

    public override Task BeginSnapshotAsync(DxContext context, CancellationToken cancel) =>
        context.Database.BeginTransactionAsync(IsolationLevel.RepeatableRead, cancel);

    public override void EnterGate(DxContext context, bool alone)
    {
        if (alone)
        {
            // A replica that is starting does not listen yet, and no other may be running.
            context.Queue.Add(new Command(abandoned.EndThem) { GivesRow = true });
        }

        var take = alone ? "pg_advisory_xact_lock" : "pg_advisory_xact_lock_shared";
        context.Queue.Add(new Command($"SELECT {take}(hashtext('dxdecision.gate'))") { GivesRow = true });
    }

    public override async Task<bool> TryLeadAsync(DxContext context, string job, CancellationToken cancel)
    {
        await context.Database.BeginTransactionAsync(cancel);

        return await context
            .Database.SqlQuery<bool>(
                $"SELECT pg_try_advisory_xact_lock(hashtext('dxdecision.job'), hashtext({job})) AS \"Value\""
            )
            .SingleAsync(cancel);
    }

    public override async Task KeepLeadAsync(DxContext context, Task work, Action<TimeSpan> isSureFor)
    {
        try
        {
            while (true)
            {
                isSureFor(abandoned.SafeSilence);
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

    // EF's own lock ends with each migration, so replicas that start together could both apply the next one.
    public override async Task InMigrationTurnAsync(Func<Task> work, CancellationToken cancel)
    {
        await CreateIfMissingAsync(cancel);
        while (true)
        {
            await using var leader = Open();
            if (await TryLeadAsync(leader, "migrate", cancel))
            {
                var working = Task.Run(work, cancel);
                await KeepLeadAsync(leader, working, _ => { });
                await working;
                return;
            }

            await Task.Delay(TimeSpan.FromMilliseconds(200), cancel);
        }
    }

    public override Task TidyAsync(DxContext context, CancellationToken cancel) =>
        context.Database.ExecuteSqlRawAsync("ANALYZE versions, revisions, patients, episodes, results, events", cancel);

    public override void Announce(DxContext context) =>
        context.Queue.Add(new Command($"NOTIFY dxdecision, '{replica}'"));

    public override async Task ListenAsync(Action announced, CancellationToken cancel)
    {
        await using var connection = await source.OpenConnectionAsync(cancel);
        connection.Notification += (_, notification) =>
        {
            if (notification.Payload != replica)
            {
                announced();
            }
        };
        await using var listen = new NpgsqlCommand("LISTEN dxdecision", connection);
        await listen.ExecuteNonQueryAsync(cancel);
        try
        {
            await KeepListeningAsync(connection, cancel);
        }
        catch (PostgresException) when (connection.State == ConnectionState.Open)
        {
            // The pool does not reset a connection, so it would go on listening for its next user.
            listen.CommandText = "UNLISTEN dxdecision";
            await listen.ExecuteNonQueryAsync(cancel);
            throw;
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

    // Only bad data (classes 21 and 22), a broken constraint (23) and a passed limit (54) can be a message's fault. A
    // wrong password or a missing table is an outage like any other: good messages must wait, not go to quarantine.
    public override bool IsOutage(Exception error) =>
        error is PostgresException server
            ? server.SqlState[..2] is not ("21" or "22" or "23" or "54")
            : error is NpgsqlException or TimeoutException;

    public override async ValueTask DisposeAsync()
    {
        await DisposeAsync(spare);

        await source.DisposeAsync();
    }

    private async Task KeepListeningAsync(NpgsqlConnection connection, CancellationToken cancel)
    {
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

    private static async Task<T> TransactAsync<T>(
        PostgresContext context,
        Func<DxContext, Task<T>> work,
        CancellationToken cancel
    )
    {
        if (context.Database.GetDbConnection().State != ConnectionState.Open)
        {
            await context.Database.OpenConnectionAsync(cancel);
        }

        // Npgsql holds BEGIN back until the first statement. COMMIT goes with the last ones in the same way.
        await using var transaction = await context.Database.BeginTransactionAsync(
            IsolationLevel.ReadCommitted,
            cancel
        );
        Array.ForEach(WriterSettings, context.Queue.Add);
        var result = await work(context);
        context.Queue.Add(new Command("COMMIT"));
        await context.Queue.SendAsync(cancel);
        return result;
    }

    // Where no host of several takes writes, Npgsql's error has no code and no cause.
    private static bool MayBeReadOnly(Exception cause) =>
        cause is NpgsqlException { SqlState: PostgresErrorCodes.ReadOnlySqlTransaction or null } or AggregateException;

    private static void SetUp(NpgsqlConnection connection)
    {
        using var command = new NpgsqlCommand(SessionSettings, connection);
        command.ExecuteNonQuery();
    }

    private static async Task SetUpAsync(NpgsqlConnection connection)
    {
        await using var command = new NpgsqlCommand(SessionSettings, connection);
        await command.ExecuteNonQueryAsync();
    }

    private static ValueTask DisposeAsync(SpareWriter? writer) =>
        writer?.Context.DisposeAsync() ?? ValueTask.CompletedTask;

    // One that has lain idle goes back through the pool, which knows whether the server has restarted meanwhile.
    private async Task<PostgresContext> TakeWriterAsync()
    {
        var last = Interlocked.Exchange(ref spare, null);
        if (last?.Idle.Elapsed < LongestIdle)
        {
            return last.Context;
        }

        await DisposeAsync(last);
        return new(options) { KeepsPlans = true };
    }

    private async Task CreateIfMissingAsync(CancellationToken cancel)
    {
        await using var context = Open();
        var creator = context.GetService<IRelationalDatabaseCreator>();
        if (!await creator.ExistsAsync(cancel))
        {
            await creator.CreateAsync(cancel);
        }
    }

    private sealed record SpareWriter(PostgresContext Context, Stopwatch Idle);

    /// <summary>Lets <c>dotnet ef</c> build the model.</summary>
    internal sealed class DesignTime : IDesignTimeDbContextFactory<PostgresContext>
    {
        public PostgresContext CreateDbContext(string[] args) =>
            new(
                (DbContextOptions<PostgresContext>)
                    DxContext.Configure(new DbContextOptionsBuilder<PostgresContext>().UseNpgsql()).Options
            );
    }
}
