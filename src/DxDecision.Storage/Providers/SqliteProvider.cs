using System.Diagnostics;
using DxDecision.Storage.Model;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;
using static SQLitePCL.raw;

namespace DxDecision.Storage.Providers;

/// <summary>One file, and one writer at a time, so that no finer lock is needed.</summary>
internal sealed class SqliteProvider : Provider
{
    private const string WriterSettings =
        "PRAGMA synchronous = FULL; PRAGMA secure_delete = ON; PRAGMA cache_size = -32000; "
        + "PRAGMA wal_autocheckpoint = 16000";

    private static readonly TimeSpan LongestWaitForReaders = TimeSpan.FromSeconds(2);

    private readonly SemaphoreSlim turn = new(1);
    private readonly SqliteConnectionStringBuilder connection;
    private readonly DbContextOptions<SqliteContext> options;

    // It is kept from one transaction to the next, with its page cache and its prepared statements.
    private SqliteContext? writer;

    public SqliteProvider(string file)
    {
        connection = new() { DataSource = file, DefaultTimeout = 30 };
        var builder = new DbContextOptionsBuilder<SqliteContext>();
        builder.UseSqlite(connection.ToString(), sqlite =>
            sqlite.UseParameterizedCollectionMode(ParameterTranslationMode.Parameter)
        );
        DxContext.Configure(builder);
        options = builder.Options;
    }

    public override DxContext Open() => new SqliteContext(options);

    public override Task<T> WriteAsync<T>(Func<DxContext, Task<T>> work, CancellationToken cancel) =>
        InWritersTurnAsync(
            async context =>
            {
                await using var transaction = await context.Database.BeginTransactionAsync(cancel);
                var result = await work(context);
                await context.Queue.SendAsync(cancel);
                await transaction.CommitAsync(cancel);
                return result;
            },
            cancel
        );

    public override async Task BeginSnapshotAsync(DxContext context, CancellationToken cancel)
    {
        await context.Database.OpenConnectionAsync(cancel);
        await context.Database.UseTransactionAsync(
            Deferred((SqliteConnection)context.Database.GetDbConnection()),
            cancel
        );
    }

    public override Task<bool> TryLeadAsync(DxContext context, string job, CancellationToken cancel) =>
        Task.FromResult(true);

    // EF's own lock is a row, which a killed process leaves behind for good. The lock on a file ends with its process.
    public override async Task InMigrationTurnAsync(Func<Task> work, CancellationToken cancel)
    {
        await using var lockFile = await LockAsync($"{connection.DataSource}-migration", cancel);
        await using var context = Open();
        await context.Database.ExecuteSqlRawAsync(
            "PRAGMA journal_mode = WAL; DROP TABLE IF EXISTS __EFMigrationsLock",
            cancel
        );
        await work();
    }

    // It also wipes what the dropped tables held, which a later erasure could not reach.
    public override Task TidyAsync(DxContext context, CancellationToken cancel) =>
        context.Database.ExecuteSqlRawAsync("VACUUM; PRAGMA wal_checkpoint(TRUNCATE)", cancel);

    // `secure_delete` zeroes a deleted row, but not the copy that it left behind when its page was split or joined.
    public override Task RewriteAsync(CancellationToken cancel) =>
        InWritersTurnAsync(context => context.Database.ExecuteSqlRawAsync("VACUUM", cancel), cancel);

    // Writers wait meanwhile, or new readers would need the log for ever.
    public override Task<bool> EmptyLogAsync(CancellationToken cancel) =>
        InWritersTurnAsync(
            async context =>
            {
                await using var checkpoint = context.Database.GetDbConnection().CreateCommand();
                checkpoint.CommandText = "PRAGMA wal_checkpoint(TRUNCATE)";
                for (var waited = Stopwatch.StartNew(); waited.Elapsed < LongestWaitForReaders; )
                {
                    var isBusy = await checkpoint.ExecuteScalarAsync(cancel) is 1L;
                    if (!isBusy)
                    {
                        return true;
                    }

                    await Task.Delay(TimeSpan.FromMilliseconds(10), cancel);
                }

                return false;
            },
            cancel
        );

    public override bool IsConflict(Exception error) => false;

    public override bool IsOutage(Exception error) =>
        error
            is SqliteException
            {
                SqliteErrorCode: SQLITE_BUSY
                    or SQLITE_LOCKED
                    or SQLITE_IOERR
                    or SQLITE_FULL
                    or SQLITE_CANTOPEN
                    or SQLITE_READONLY
                    or SQLITE_NOMEM
            };

    public override async ValueTask DisposeAsync()
    {
        await CloseWriterAsync();
        await using SqliteConnection reading = new(connection.ToString());
        SqliteConnection.ClearPool(reading);
        turn.Dispose();
    }

    private static async Task<FileStream> LockAsync(string path, CancellationToken cancel)
    {
        while (true)
        {
            try
            {
                return new(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 1, FileOptions.DeleteOnClose);
            }
            catch (IOException) when (File.Exists(path))
            {
                await Task.Delay(TimeSpan.FromMilliseconds(200), cancel);
            }
        }
    }

    private static SqliteTransaction Deferred(SqliteConnection connection) =>
        connection.BeginTransaction(deferred: true);

    private async Task<T> InWritersTurnAsync<T>(Func<SqliteContext, Task<T>> work, CancellationToken cancel)
    {
        await turn.WaitAsync(cancel);
        try
        {
            return await work(await WriterAsync(cancel));
        }
        catch
        {
            // Nothing of a failed transaction may reach the next: neither its waiting statements nor its connection.
            await CloseWriterAsync();
            throw;
        }
        finally
        {
            turn.Release();
        }
    }

    private async Task<SqliteContext> WriterAsync(CancellationToken cancel)
    {
        if (writer is null)
        {
            var own = new SqliteConnectionStringBuilder(connection.ToString())
            {
                Mode = SqliteOpenMode.ReadWrite,
                Pooling = false,
            };
            writer = new SqliteContext(options);
            writer.Database.SetConnectionString(own.ToString());
            await writer.Database.OpenConnectionAsync(cancel);
            await writer.Database.ExecuteSqlRawAsync(WriterSettings, cancel);
        }

        return writer;
    }

    private async Task CloseWriterAsync()
    {
        try
        {
            if (writer is not null)
            {
                await writer.DisposeAsync();
            }
        }
        finally
        {
            writer = null;
        }
    }

    /// <summary>Lets <c>dotnet ef</c> build the model.</summary>
    internal sealed class DesignTime : IDesignTimeDbContextFactory<SqliteContext>
    {
        public SqliteContext CreateDbContext(string[] args) =>
            new(
                (DbContextOptions<SqliteContext>)
                    DxContext.Configure(new DbContextOptionsBuilder<SqliteContext>().UseSqlite()).Options
            );
    }
}
