using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Mending;

/// <summary>Keeps the list of damage: adds what readers have met, repairs what it can, and drops what is mended.</summary>
public sealed class Mender(Database database, PathwayCatalog catalog)
{
    private const int RowsPerStep = 100;

    // A long list is looked at a part at a time. This is the last name of the part before.
    private string checkedUpTo = "";

    /// <summary>Lists what this process has met. True if anything is on the list.</summary>
    public async Task<bool> ListNoticedAsync(CancellationToken cancel)
    {
        await using var db = database.Open();
        List<DamageRow> noticed = [.. db.NoticedByAny.Values];
        var listed = await db.Ask<DamageRow>(nameof(DamageRow.Name), noticed.Select(row => row.Name)).RowsAsync(cancel);
        var unlisted = noticed.ExceptBy(listed.Select(row => row.Name), row => row.Name).ToList();
        if (unlisted.Count > 0)
        {
            await database.WriteAsync(
                transaction =>
                {
                    transaction.Note(unlisted);
                    return Task.CompletedTask;
                },
                cancel
            );
        }

        noticed.ForEach(row => db.NoticedByAny.TryRemove(row.Name, out _));
        return await db.Damage.AnyAsync(cancel);
    }

    /// <summary>Gives the damage that it has dealt with for the first time. Run it on one replica at a time.</summary>
    public async Task<List<DamageRow>> StepAsync(CancellationToken cancel)
    {
        await using var db = database.Open();
        await DropMendedAsync(db, cancel);

        List<DamageRow> handled = [];
        var unhandled = db.Damage.Where(row => !row.IsHandled).OrderBy(row => row.Name).Take(RowsPerStep);
        foreach (var damage in await unhandled.ToListAsync(cancel))
        {
            handled.Add(await HandleAsync(damage, cancel));
            await database.SaveAsync([handled[^1]], OnConflict.Replace, cancel);
        }

        return handled;
    }

    private async Task<DamageRow> HandleAsync(DamageRow damage, CancellationToken cancel)
    {
        var handled = damage with { IsHandled = true };
        try
        {
            // The monitor may have dropped a note by now, but what it said is lost all the same.
            if (
                damage.Kind == DamageKind.ChartNote
                || await Inspection.IsDamagedAsync(database, catalog, damage, cancel)
            )
            {
                await Repairs.RunAsync(database, catalog, damage, cancel);
            }

            return handled;
        }
        catch (Exception error) when (database.IsFault(error, cancel))
        {
            return handled.Because(error);
        }
    }

    private async Task DropMendedAsync(DxContext db, CancellationToken cancel)
    {
        var some = await db
            .Damage.Where(row => row.IsHandled && row.Name.CompareTo(checkedUpTo) > 0)
            .OrderBy(row => row.Name)
            .Take(RowsPerStep)
            .ToListAsync(cancel);
        checkedUpTo = some.Count == RowsPerStep ? some[^1].Name : "";

        List<string> mended = [];
        foreach (var damage in some)
        {
            if (!await Inspection.IsDamagedAsync(database, catalog, damage, cancel))
            {
                mended.Add(damage.Name);
                db.NoticedByAny.TryRemove(damage.Name, out _);
            }
        }

        if (mended.Count > 0)
        {
            await database.DeleteAsync<DamageRow>(nameof(DamageRow.Name), mended, cancel);
        }
    }
}
