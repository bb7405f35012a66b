using System.Diagnostics.CodeAnalysis;
using DxDecision.Storage.Model;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;
using Microsoft.EntityFrameworkCore.Storage;
using static SQLitePCL.raw;

namespace DxDecision.Storage.Providers;

/// <summary>One file, and one writer at a time, so that no finer lock is needed.</summary>
internal sealed class SqliteProvider : Provider
{
    private readonly SemaphoreSlim writer = new(1);
    private readonly string connectionString;
    private readonly DbContextOptions<SqliteContext> options;

    public SqliteProvider(string file)
    {
        connectionString = new SqliteConnectionStringBuilder { DataSource = file, DefaultTimeout = 30 }.ToString();
        var builder = new DbContextOptionsBuilder<SqliteContext>();
        Database.Configure(builder.UseSqlite(connectionString, sqlite => sqlite.UseParameterizedCollectionMode(ParameterTranslationMode.Parameter)));
        options = builder.Options;
    }

    public override DxContext Open() => new SqliteContext(options);

    public override Task PrepareAsync(DxContext context, CancellationToken cancel) => context.Database.ExecuteSqlRawAsync("PRAGMA journal_mode = WAL", cancel);

    public override async Task<IDisposable?> BeginWriteAsync(DxContext context, CancellationToken cancel)
    {
        await writer.WaitAsync(cancel);
        var turn = new Turn(writer);
        try
        {
            await context.Database.OpenConnectionAsync(cancel);
            await context.Database.ExecuteSqlRawAsync(
                "PRAGMA synchronous = FULL; PRAGMA secure_delete = ON; PRAGMA cache_size = -32000; PRAGMA wal_autocheckpoint = 16000", cancel);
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
        await context.Database.UseTransactionAsync(Deferred((SqliteConnection)context.Database.GetDbConnection()), cancel);
    }

    public override Task EnterGateAsync(DxContext context, bool alone, CancellationToken cancel) => Task.CompletedTask;

    public override Task<bool> TryLeadAsync(DxContext context, string job, CancellationToken cancel) => Task.FromResult(true);

    [SuppressMessage("Security", "CA2100", Justification = "The SQL is built from the model's names; values are parameters.")]
    public override async Task WriteAsync<T>(DxContext context, IReadOnlyList<T> rows, OnConflict conflict, CancellationToken cancel)
    {
        var table = Table.Of<T>(context);
        await using var command = (SqliteCommand)context.Database.GetDbConnection().CreateCommand();
        command.Transaction = (SqliteTransaction?)context.Database.CurrentTransaction?.GetDbTransaction();
        var parameters = table.Columns.Select((_, i) => command.Parameters.AddWithValue($"${i}", DBNull.Value)).ToList();
        command.CommandText = table.Insert($"VALUES ({string.Join(", ", parameters.Select(parameter => parameter.ParameterName))})", conflict);
        foreach (var row in rows)
        {
            for (var i = 0; i < parameters.Count; i++)
            {
                parameters[i].Value = table.Columns[i].ValueOf(row) ?? DBNull.Value;
            }

            await command.ExecuteNonQueryAsync(cancel);
        }
    }

    public override bool IsConflict(Exception error) => false;

    public override bool IsOutage(Exception error) =>
        error is SqliteException { SqliteErrorCode: SQLITE_BUSY or SQLITE_LOCKED or SQLITE_IOERR or SQLITE_FULL or SQLITE_CANTOPEN or SQLITE_READONLY or SQLITE_NOMEM };

    public override async ValueTask DisposeAsync()
    {
        await using var connection = new SqliteConnection(connectionString);
        SqliteConnection.ClearPool(connection);
        writer.Dispose();
    }

    private static SqliteTransaction Deferred(SqliteConnection connection) => connection.BeginTransaction(deferred: true);

    private sealed class Turn(SemaphoreSlim writer) : IDisposable
    {
        public void Dispose() => writer.Release();
    }

    /// <summary>Lets <c>dotnet ef</c> build the model.</summary>
    internal sealed class DesignTime : IDesignTimeDbContextFactory<SqliteContext>
    {
        public SqliteContext CreateDbContext(string[] args) => new((DbContextOptions<SqliteContext>)Database.Configure(new DbContextOptionsBuilder<SqliteContext>().UseSqlite()).Options);
    }
}
