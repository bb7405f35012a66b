using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using DxDecision.Storage.Model.Statements;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;
using Npgsql;

namespace DxDecision.Storage.Model;

/// <summary>The model on PostgreSQL. Statements go as one batch, with each column's values in an array.</summary>
internal sealed class PostgresContext(DbContextOptions<PostgresContext> options) : DxContext(options)
{
    private const int RowsPerStatement = 5_000;

    // Up to this many rows go one to a statement, which is cheaper than building an array for each column.
    private const int FewRows = 3;

    private static readonly ConcurrentDictionary<InsertForm, string> InsertSql = [];

    /// <summary>
    /// Keep each statement's plan with the connection. Only a writer's settings make a plan safe to keep.
    /// </summary>
    public bool KeepsPlans { get; init; }

    internal override async Task SendAsync(IReadOnlyList<Statement> statements, CancellationToken cancel)
    {
        await Database.OpenConnectionAsync(cancel);
        try
        {
            await using var batch = new NpgsqlBatch((NpgsqlConnection)Database.GetDbConnection());
            foreach (var command in statements.SelectMany(CommandsOf))
            {
                batch.BatchCommands.Add(command);
            }

            if (KeepsPlans)
            {
                await batch.PrepareAsync(cancel);
            }

            // The reader passes over the statements that give no rows.
            await using var reader = await batch.ExecuteReaderAsync(cancel);
            foreach (var statement in statements.Where(statement => statement is Select or Command { GivesRow: true }))
            {
                if (statement is Select select)
                {
                    await ReadAsync(reader, select, cancel);
                }

                await reader.NextResultAsync(cancel);
            }
        }
        finally
        {
            await Database.CloseConnectionAsync();
        }
    }

    // Byte order: faster, the same as SQLite's, and safe from changes in the system's locale data.
    protected override void ConfigureConventions(ModelConfigurationBuilder configurationBuilder)
    {
        base.ConfigureConventions(configurationBuilder);
        configurationBuilder.Properties<string>().UseCollation("C");
    }

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        base.OnModelCreating(modelBuilder);
        modelBuilder.Entity<VersionRow>().Property(row => row.Key).UseCollation(null);
        modelBuilder.Entity<VersionRow>().Property(row => row.Traits).UseCollation(null);
        modelBuilder.Entity<CheckpointRow>().Property(row => row.State).UseCollation(null);

        // These ids stand in many rows and indexes.
        PropertyBuilder<string>[] ids =
        [
            modelBuilder.Entity<EpisodeRow>().Property(row => row.Id),
            modelBuilder.Entity<EpisodeRow>().Property(row => row.Hash),
            modelBuilder.Entity<RevisionRow>().Property(row => row.EpisodeId),
            modelBuilder.Entity<ResultRow>().Property(row => row.EpisodeId),
            modelBuilder.Entity<EventRow>().Property(row => row.Subject),
            modelBuilder.Entity<ReviewCaseRow>().Property(row => row.EpisodeId),
            modelBuilder.Entity<UncountedRow>().Property(row => row.Key),
            modelBuilder.Entity<LoadedRow>().Property(row => row.Key),
            modelBuilder.Entity<LoadedRow>().Property(row => row.Load),
        ];
        foreach (var id in ids)
        {
            id.HasConversion<IdBytes>().UseCollation(null);
        }

        // As names, these would take a tenth of an episode's rows.
        PropertyBuilder[] choices =
        [
            modelBuilder.Entity<EpisodeRow>().Property(row => row.Decision),
            modelBuilder.Entity<EpisodeRow>().Property(row => row.BlindDecision),
            modelBuilder.Entity<EpisodeRow>().Property(row => row.Truth),
            modelBuilder.Entity<ResultRow>().Property(row => row.Result),
            modelBuilder.Entity<ResultRow>().Property(row => row.Truth),
        ];
        foreach (var choice in choices)
        {
            choice.HasConversion<short>().UseCollation(null);
        }
    }

    private static IEnumerable<NpgsqlBatchCommand> CommandsOf(Statement statement) =>
        statement switch
        {
            Command command => [CommandOf(command.Sql, [])],
            Select select => [CommandOf(select.Sql("= ANY($1)"), [select.Keys])],
            Delete delete => [CommandOf(delete.Sql("= ANY($1)"), [delete.Keys])],
            Insert { Rows.Count: <= FewRows } insert => insert.Rows.Select(row => InsertOne(insert, row)),
            Insert insert => insert.Rows.Chunk(RowsPerStatement).Select(rows => InsertMany(insert, rows)),
            _ => throw new UnreachableException(),
        };

    private static NpgsqlBatchCommand InsertOne(Insert insert, object row)
    {
        var sql = InsertSql.GetOrAdd(new(insert.Table, insert.Conflict, insert.Offset, TakesArrays: false), SqlOf);
        var command = CommandOf(sql, []);
        foreach (var column in insert.Table.Columns)
        {
            // A null is given the column's type too, so that every row fits the one prepared statement.
            var value = column.ToDriver(column.ValueIn(row));
            command.Parameters.Add(
                new NpgsqlParameter { Value = value ?? DBNull.Value, DataTypeName = column.StoreType }
            );
        }

        return command;
    }

    private static NpgsqlBatchCommand InsertMany(Insert insert, object[] rows)
    {
        var sql = InsertSql.GetOrAdd(new(insert.Table, insert.Conflict, insert.Offset, TakesArrays: true), SqlOf);
        return CommandOf(
            sql,
            insert.Table.Columns.Select(column => column.ArrayOf(Array.ConvertAll(rows, column.ValueIn)))
        );
    }

    private static string SqlOf(InsertForm form)
    {
        var table = form.Table;
        var places = string.Join(", ", table.Columns.Select((_, index) => $"${index + 1}"));
        var offset = form.Offset is null ? "" : $"{form.Offset} + ";
        var source = form.TakesArrays
            ? $"SELECT {offset}{table.ColumnNames} FROM unnest({places}) AS sent({table.ColumnNames})"
            : $"VALUES ({offset}{places})";
        return table.Insert(source, form.Conflict);
    }

    [SuppressMessage(
        "Security",
        "CA2100",
        Justification = "The SQL is built from the model's names; values are parameters."
    )]
    private static NpgsqlBatchCommand CommandOf(string sql, IEnumerable<Array> parameters)
    {
        var command = new NpgsqlBatchCommand(sql);
        foreach (var parameter in parameters)
        {
            command.Parameters.Add(new NpgsqlParameter { Value = parameter });
        }

        return command;
    }

    private static async Task ReadAsync(NpgsqlDataReader reader, Select select, CancellationToken cancel)
    {
        while (await reader.ReadAsync(cancel))
        {
            var values = new object?[reader.FieldCount];
            for (var i = 0; i < values.Length; i++)
            {
                values[i] = reader.GetValue(i) switch
                {
                    DBNull => null,
                    DateTime utc => new DateTimeOffset(utc.Ticks, TimeSpan.Zero),
                    var value => value,
                };
            }

            select.Take(values);
        }
    }

    private readonly record struct InsertForm(Table Table, OnConflict Conflict, string? Offset, bool TakesArrays);
}
