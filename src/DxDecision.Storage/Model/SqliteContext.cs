using System.Diagnostics;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model.Statements;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;
using SQLitePCL;
using static SQLitePCL.raw;

namespace DxDecision.Storage.Model;

/// <summary>
/// The model on SQLite. A statement is prepared once for the context, and runs once for each row or key. That is done
/// below ADO.NET, which looks every parameter up by name for every row.
/// </summary>
internal sealed class SqliteContext(DbContextOptions<SqliteContext> options) : DxContext(options)
{
    private readonly Dictionary<string, sqlite3_stmt> prepared = [];

    private sqlite3 Handle => ((SqliteConnection)Database.GetDbConnection()).Handle!;

    public override void Dispose()
    {
        ForgetStatements();
        base.Dispose();
    }

    public override ValueTask DisposeAsync()
    {
        ForgetStatements();
        return base.DisposeAsync();
    }

    internal override async Task SendAsync(IReadOnlyList<Statement> statements, CancellationToken cancel)
    {
        // The prepared statements belong to one connection, so it stays open for as long as the context lives.
        if (prepared.Count == 0)
        {
            await Database.OpenConnectionAsync(cancel);
        }

        foreach (var statement in statements)
        {
            cancel.ThrowIfCancellationRequested();
            switch (statement)
            {
                case Command command:
                    Run(Prepare(command.Sql), onRow: null);
                    break;
                case Insert insert:
                    Write(insert);
                    break;
                case Select select:
                    Read(select);
                    break;
                case Delete delete:
                    RunForEach(Prepare(delete.Sql("= ?")), delete.Keys, onRow: null);
                    break;
                default:
                    throw new UnreachableException();
            }
        }
    }

    // SQLite has no type for an instant; ticks compare and sort correctly.
    protected override void ConfigureConventions(ModelConfigurationBuilder configurationBuilder)
    {
        base.ConfigureConventions(configurationBuilder);
        configurationBuilder.Properties<DateTimeOffset>().HaveConversion<Ticks>();
        configurationBuilder.Properties<Decision>().HaveConversion<DecisionName>();
        configurationBuilder.Properties<Truth>().HaveConversion<TruthName>();
    }

    private static int Bind(sqlite3_stmt statement, int place, object? value) =>
        value switch
        {
            null => sqlite3_bind_null(statement, place),
            string text => sqlite3_bind_text(statement, place, text),
            short or int or long or bool => sqlite3_bind_int64(statement, place, Convert.ToInt64(value, null)),
            double number => sqlite3_bind_double(statement, place, number),
            byte[] bytes => sqlite3_bind_blob(statement, place, bytes),
            _ => throw new NotSupportedException($"A column of {value.GetType()} needs a conversion."),
        };

    private static object? ValueAt(sqlite3_stmt statement, int place, Type type)
    {
        if (sqlite3_column_type(statement, place) == SQLITE_NULL)
        {
            return null;
        }

        return Type.GetTypeCode(type) switch
        {
            TypeCode.String => sqlite3_column_text(statement, place).utf8_to_string(),
            TypeCode.Double => sqlite3_column_double(statement, place),
            TypeCode.Object => sqlite3_column_blob(statement, place).ToArray(),
            _ => Convert.ChangeType(sqlite3_column_int64(statement, place), type, null),
        };
    }

    private void Write(Insert insert)
    {
        var columns = insert.Table.Columns;
        var offset = insert.Offset is null ? "" : $"{insert.Offset} + ";
        var places = string.Join(", ", columns.Select(_ => "?"));
        var statement = Prepare(insert.Table.Insert($"VALUES ({offset}{places})", insert.Conflict));
        foreach (var row in insert.Rows)
        {
            for (var i = 0; i < columns.Count; i++)
            {
                Check(Bind(statement, i + 1, columns[i].ToDriver(columns[i].ValueIn(row))));
            }

            Run(statement, onRow: null);
        }
    }

    private void Read(Select select)
    {
        var columns = select.Table.Columns;
        var statement = Prepare(select.Sql("= ?"));
        void TakeRow()
        {
            var values = new object?[columns.Count];
            for (var i = 0; i < values.Length; i++)
            {
                values[i] = ValueAt(statement, i, columns[i].DriverType);
            }

            select.Take(values);
        }

        RunForEach(statement, select.Keys, TakeRow);
    }

    private void RunForEach(sqlite3_stmt statement, Array keys, Action? onRow)
    {
        foreach (var key in keys)
        {
            Check(Bind(statement, 1, key));
            Run(statement, onRow);
        }
    }

    private void Run(sqlite3_stmt statement, Action? onRow)
    {
        try
        {
            var result = sqlite3_step(statement);
            while (result == SQLITE_ROW)
            {
                onRow?.Invoke();
                result = sqlite3_step(statement);
            }

            Check(result);
        }
        finally
        {
            sqlite3_reset(statement);
        }
    }

    private sqlite3_stmt Prepare(string sql)
    {
        if (!prepared.TryGetValue(sql, out var statement))
        {
            Check(sqlite3_prepare_v2(Handle, sql, out statement));
            prepared[sql] = statement;
        }

        return statement;
    }

    private void Check(int result)
    {
        if (result is not (SQLITE_OK or SQLITE_DONE))
        {
            SqliteException.ThrowExceptionForRC(result, Handle);
        }
    }

    private void ForgetStatements()
    {
        foreach (var statement in prepared.Values)
        {
            statement.Dispose();
        }

        prepared.Clear();
    }

    private static T Named<T>(string name, T otherwise)
        where T : struct => Enum.TryParse<T>(name, out var value) ? value : otherwise;

    // SQLite lets a column hold anything. A damaged value reads as one that claims nothing, and `verify` reports it.
    private sealed class Ticks()
        : ValueConverter<DateTimeOffset, long>(
            time => time.UtcTicks,
            ticks =>
                ticks < 0 || ticks > DateTimeOffset.MaxValue.UtcTicks
                    ? DateTimeOffset.UnixEpoch
                    : new(ticks, TimeSpan.Zero)
        );

    private sealed class DecisionName()
        : ValueConverter<Decision, string>(decision => decision.ToString(), name => Named(name, Decision.Test));

    private sealed class TruthName()
        : ValueConverter<Truth, string>(truth => truth.ToString(), name => Named(name, Truth.Unverified));
}
