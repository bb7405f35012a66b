using DxDecision.Storage.Model;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;
using static SQLitePCL.raw;

namespace DxDecision.Storage.Providers;

/// <summary>One file, and one writer at a time, so that no finer lock is needed.</summary>
internal sealed class SqliteProvider : Provider
{
    private readonly SemaphoreSlim writer = new(1);
    private readonly string readerConnection;
    private readonly string writerConnection;
    private readonly DbContextOptions<SqliteContext> options;

    public SqliteProvider(string file)
    {
        // A string of its own gives the writer a pool of its own, so there is one large page cache and it stays warm.
        readerConnection = new SqliteConnectionStringBuilder { DataSource = file, DefaultTimeout = 30 }.ToString();
        writerConnection = new SqliteConnectionStringBuilder(readerConnection)
        {
            Mode = SqliteOpenMode.ReadWrite,
        }.ToString();
        var builder = new DbContextOptionsBuilder<SqliteContext>();
        Database.Configure(
            builder.UseSqlite(readerConnection, sqlite =>
                sqlite.UseParameterizedCollectionMode(ParameterTranslationMode.Parameter)
            )
        );
        options = builder.Options;
    }

    public override DxContext Open() => new SqliteContext(options);

    public override Task PrepareAsync(DxContext context, CancellationToken cancel) =>
        context.Database.ExecuteSqlRawAsync("PRAGMA journal_mode = WAL", cancel);

    public override async Task<IDisposable?> BeginWriteAsync(DxContext context, CancellationToken cancel)
    {
        await writer.WaitAsync(cancel);
        var turn = new Turn(writer);
        try
        {
            context.Database.SetConnectionString(writerConnection);
            await context.Database.OpenConnectionAsync(cancel);
            await context.Database.ExecuteSqlRawAsync(
                "PRAGMA synchronous = FULL; PRAGMA secure_delete = ON; PRAGMA cache_size = -32000; PRAGMA wal_autocheckpoint = 16000",
                cancel
            );
            await context.Database.BeginTransactionAsync(cancel);
            return turn;
        }
        catch
        {
            turn.Dispose();
            throw;
        }
    }

    public override async Task BeginSnapshotAsync(DxContext context, CancellationToken cancel)
    {
        await context.Database.OpenConnectionAsync(cancel);
        await context.Database.UseTransactionAsync(
            Deferred((SqliteConnection)context.Database.GetDbConnection()),
            cancel
        );
    }

    public override Task EnterGateAsync(DxContext context, bool alone, CancellationToken cancel) => Task.CompletedTask;

    public override Task<bool> TryLeadAsync(DxContext context, string job, CancellationToken cancel) =>
        Task.FromResult(true);

    // Below ADO.NET, which looks every parameter up by name for every row.
    public override Task WriteAsync<T>(
        DxContext context,
        IReadOnlyList<T> rows,
        OnConflict conflict,
        CancellationToken cancel
    )
    {
        var (table, handle) = (Table.Of<T>(context), ((SqliteConnection)context.Database.GetDbConnection()).Handle);
        var prepared = sqlite3_prepare_v2(
            handle,
            table.Insert($"VALUES ({string.Join(", ", table.Columns.Select(_ => "?"))})", conflict),
            out var statement
        );
        using (statement)
        {
            SqliteException.ThrowExceptionForRC(prepared, handle);
            foreach (var row in rows)
            {
                cancel.ThrowIfCancellationRequested();
                for (var i = 0; i < table.Columns.Count; i++)
                {
                    SqliteException.ThrowExceptionForRC(Bind(statement, i + 1, table.Columns[i].ValueOf(row)), handle);
                }

                SqliteException.ThrowExceptionForRC(sqlite3_step(statement), handle);
                sqlite3_reset(statement);
            }
        }

        return Task.CompletedTask;
    }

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
        await using SqliteConnection writing = new(writerConnection),
            reading = new(readerConnection);
        SqliteConnection.ClearPool(writing);
        SqliteConnection.ClearPool(reading);
        writer.Dispose();
    }

    private static int Bind(SQLitePCL.sqlite3_stmt statement, int place, object? value) =>
        value switch
        {
            null => sqlite3_bind_null(statement, place),
            string text => sqlite3_bind_text(statement, place, text),
            int or long or bool => sqlite3_bind_int64(statement, place, Convert.ToInt64(value, null)),
            double number => sqlite3_bind_double(statement, place, number),
            byte[] bytes => sqlite3_bind_blob(statement, place, bytes),
            _ => throw new NotSupportedException($"A column of {value.GetType()} needs a conversion."),
        };

    private static SqliteTransaction Deferred(SqliteConnection connection) =>
        connection.BeginTransaction(deferred: true);

    private sealed class Turn(SemaphoreSlim writer) : IDisposable
    {
        public void Dispose() => writer.Release();
    }

    /// <summary>Lets <c>dotnet ef</c> build the model.</summary>
    internal sealed class DesignTime : IDesignTimeDbContextFactory<SqliteContext>
    {
        public SqliteContext CreateDbContext(string[] args) =>
            new(
                (DbContextOptions<SqliteContext>)
                    Database.Configure(new DbContextOptionsBuilder<SqliteContext>().UseSqlite()).Options
            );
    }
}
