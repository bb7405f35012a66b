using DxDecision.Storage;

namespace DxDecision.Service.Tests;

/// <summary>Each provider's migrations run once. Every test then gets a copy of their result.</summary>
internal static class MigratedStore
{
    private static readonly Lazy<Task<byte[]>> Sqlite = new(async () =>
    {
        using var folder = new TempFolder();
        await using (var database = Database.Sqlite(folder.Path, TimeProvider.System))
        {
            await database.MigrateAsync(upgrade: true, default);
        }

        return await File.ReadAllBytesAsync(Path.Combine(folder.Path, Database.FileName));
    });

    private static readonly Lazy<Task<string>> Postgres = new(async () =>
    {
        var connection = await (await Servers.PostgresAsync()).NewDatabaseAsync();
        await using var database = Database.Postgres(connection, TimeProvider.System);
        await database.MigrateAsync(upgrade: true, default);
        return connection;
    });

    /// <summary>Where a copy of the SQLite store goes.</summary>
    public static string DataIn(TempFolder folder) => Path.Combine(folder.Path, "data");

    /// <summary>Gives the copy's connection string, or null for SQLite.</summary>
    public static async Task<string> CopyAsync(Store store, TempFolder folder)
    {
        if (store == Store.Postgres)
        {
            return await (await Servers.PostgresAsync()).NewDatabaseAsync(copyOf: await Postgres.Value);
        }

        folder.Write(Path.Combine(DataIn(folder), Database.FileName), await Sqlite.Value);
        return null;
    }
}
