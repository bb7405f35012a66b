using DxDecision.Storage;

namespace DxDecision.Service.Tests;

/// <summary>A store with no tables yet, and no service on it.</summary>
internal static class EmptyStore
{
    /// <param name="folder">For SQLite's file.</param>
    public static async Task<Database> OpenAsync(Store store, TempFolder folder) =>
        store == Store.Sqlite
            ? Database.Sqlite(folder.Path, TimeProvider.System)
            : Database.Postgres(await (await Servers.PostgresAsync()).NewDatabaseAsync(), TimeProvider.System);
}
