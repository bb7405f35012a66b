using DxDecision.Storage.Providers;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage;

/// <summary>
/// Brings a store up to this release: first the migrations, each in one transaction, and then the
/// <see cref="Repacking"/>. If it is killed, the next run goes on from there. Until it has ended, nothing else may use
/// the store.
/// </summary>
internal sealed class Upgrade(Database database, Provider provider, Action<string> tell, CancellationToken cancel)
{
    public async Task RunAsync(bool isAllowed)
    {
        var (applied, pending) = await MigrationsAsync();
        if (pending.Count == 0 && !await Repacking.IsOwedAsync(database, cancel))
        {
            return;
        }

        if (!isAllowed)
        {
            throw new StoreException(
                applied.Count == 0
                    ? "The database holds no DxDecision data."
                    : "The database is from an older release. Run `dxdecision migrate` first."
            );
        }

        await provider.InMigrationTurnAsync(UpgradeAsync, cancel);
    }

    private async Task UpgradeAsync()
    {
        await ApplyMigrationsAsync();
        await new Repacking(database, provider, tell, cancel).RunAsync();
    }

    private async Task<(List<string> Applied, List<string> Pending)> MigrationsAsync()
    {
        await using var context = database.Open();
        var known = context.Database.GetMigrations().ToList();
        var applied = (await context.Database.GetAppliedMigrationsAsync(cancel)).ToList();
        if (applied.Except(known).FirstOrDefault() is { } newer)
        {
            throw new StoreException(
                $"The database was upgraded by a newer release (migration {newer}). "
                    + "Run that release, or restore a backup."
            );
        }

        return (applied, [.. known.Except(applied)]);
    }

    private async Task ApplyMigrationsAsync()
    {
        // Another process may have applied them while this one waited for its turn.
        var (applied, pending) = await MigrationsAsync();
        await using var context = database.Open();
        context.Database.SetCommandTimeout(0);
        if (applied.Count == 0)
        {
            await context.Database.MigrateAsync(cancel);
            return;
        }

        foreach (var (index, migration) in pending.Index())
        {
            tell($"Changing the tables, step {index + 1} of {pending.Count}.");
            await context.Database.MigrateAsync(migration, cancel);
        }
    }
}
