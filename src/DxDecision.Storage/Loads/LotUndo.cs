using DxDecision.Core;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Lots;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Loads;

/// <summary>What undoing a load does to the lot calendars.</summary>
internal sealed class LotUndo(string load)
{
    private readonly List<LotEdit> reverted = [];

    // Later loads' edits of the same entries. Each now stands in place of what this load had replaced.
    private readonly List<LoadedLotRow> heirs = [];
    private long replaced;
    private long shared;

    public UndoAccount Account => new(reverted.Count, replaced, shared);

    public static async Task<LotUndo> ReadAsync(DxContext db, string load, CancellationToken cancel)
    {
        var own = db.LoadedLots.Where(row => row.Load == load).Select(row => row.Entry);
        var edits = await (
            from row in db.LoadedLots
            join made in db.Loads on row.Load equals made.Id
            where own.Contains(row.Entry)
            orderby made.At
            select row
        ).ToListAsync(cancel);
        var calendar = edits.Count == 0 ? [] : await db.Lots.ToListAsync(cancel);
        var undo = new LotUndo(load);
        foreach (var ofEntry in edits.GroupBy(row => row.Entry))
        {
            var fromOwn = ofEntry.SkipWhile(row => row.Load != load).ToList();
            undo.Add(fromOwn[0], fromOwn.ElementAtOrDefault(1), calendar);
        }

        return undo;
    }

    public async Task ApplyAsync(Transaction transaction, PathwaySet pathways)
    {
        foreach (var own in reverted.GroupBy(edit => new AssayName(edit.After.Pathway, edit.After.Test)))
        {
            await LotBook.RevertAsync(transaction, pathways.FindAssay(own.Key), [.. own]);
        }

        transaction.Write(heirs, OnConflict.Replace);
        transaction.Delete<LoadedLotRow>(nameof(LoadedLotRow.Load), [load]);
    }

    private void Add(LoadedLotRow own, LoadedLotRow? next, List<LotRow> calendar)
    {
        var edit = new LotEdit(
            own.Before is null ? null : DxJson.Read<LotRow>(own.Before),
            DxJson.Read<LotRow>(own.After)
        );

        // A person may have changed the entry between the two loads, and then theirs is what the later one replaced.
        if (next?.Before == own.After)
        {
            heirs.Add(next with { Before = own.Before });
        }

        if (!calendar.Contains(edit.After))
        {
            replaced++;
        }
        else if (next is not null || edit.ChangesNothing)
        {
            shared++;
        }
        else
        {
            reverted.Add(edit);
        }
    }
}
