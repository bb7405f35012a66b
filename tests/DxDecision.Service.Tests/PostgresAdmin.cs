using System.Diagnostics.CodeAnalysis;
using Npgsql;

namespace DxDecision.Service.Tests;

/// <summary>What an administrator does to a test's PostgreSQL, whether that runs here or in a container.</summary>
public sealed class PostgresAdmin(string database)
{
    private string Name => new NpgsqlConnectionStringBuilder(database).Database;

    /// <summary>As hosting services do when the disk is nearly full. The open sessions are ended.</summary>
    public Task MakeReadOnlyAsync() =>
        RunAsync(
            $"ALTER DATABASE {Name} SET default_transaction_read_only = on",
            "SELECT count(pg_terminate_backend(pid, 10000)) FROM pg_stat_activity "
                + "WHERE datname = current_database() AND pid <> pg_backend_pid()"
        );

    public Task MakeWritableAsync() => RunAsync($"ALTER DATABASE {Name} RESET default_transaction_read_only");

    /// <summary>Runs each by itself. Gives the first value of the last.</summary>
    [SuppressMessage("Security", "CA2100", Justification = "The statements are the tests' own.")]
    public async Task<object> RunAsync(params string[] statements)
    {
        await using var connection = new NpgsqlConnection(
            $"{database};Pooling=false;Options=-c default_transaction_read_only=off"
        );
        await connection.OpenAsync();
        object value = null;
        foreach (var statement in statements)
        {
            await using var command = new NpgsqlCommand(statement, connection);
            value = await command.ExecuteScalarAsync();
        }

        return value;
    }

    /// <summary>Into the server's data folder, for the server's user alone, as it wants of a key.</summary>
    public Task WriteFileAsync(string name, string text) =>
        RunAsync($"COPY (SELECT unnest(string_to_array('{text}', E'\\n'))) TO PROGRAM 'umask 077; cat > {name}'");
}
