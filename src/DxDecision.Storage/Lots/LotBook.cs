using DxDecision.Core;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Lots;

/// <summary>
/// Keeps the assays' lot calendars. Charts follow a change at once; assessments and tallies follow in the background.
/// </summary>
public sealed class LotBook(Database database)
{
    /// <summary>In order of time.</summary>
    public async Task<List<LotRow>> ListAsync(WatchedAssay assay, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await ReadAsync(db, assay, cancel);
    }

    /// <summary>
    /// Adds entries. One for the same time and analyser as an earlier entry takes its place, so repeating is harmless.
    /// </summary>
    public Task<List<LotRow>> AddAsync(WatchedAssay assay, IReadOnlyList<LotNote> notes, CancellationToken cancel) =>
        database.WriteAsync(
            async transaction =>
            {
                var stored = await EnterAsync(transaction, assay);
                var edits = new LotEdits(assay, stored, transaction.Now).Of(notes);
                await ChangeAsync(transaction, assay, edits);
                return edits.ConvertAll(edit => edit.After);
            },
            cancel
        );

    /// <summary>Enters a table, in a way that can be undone. See <see cref="LotEdits.OfTable"/>.</summary>
    /// <param name="load">Null to say what it would do, and change nothing.</param>
    public async Task<List<LotEdit>> LoadAsync(
        WatchedAssay assay,
        IReadOnlyList<LotNote> notes,
        string? load,
        CancellationToken cancel
    )
    {
        if (load is null)
        {
            return new LotEdits(assay, await ListAsync(assay, cancel), database.Now).OfTable(notes);
        }

        return await database.WriteAsync(
            async transaction =>
            {
                var edits = new LotEdits(assay, await EnterAsync(transaction, assay), transaction.Now).OfTable(notes);
                await LoadClaims.RequireStandingAsync(transaction, load);
                await ChangeAsync(transaction, assay, edits);
                var kept =
                    from edit in edits
                    let before = edit.Before is null ? null : DxJson.Write(edit.Before)
                    select new LoadedLotRow(load, edit.After.Id, before, DxJson.Write(edit.After));
                transaction.Write(kept, OnConflict.Ignore);
                return edits;
            },
            cancel
        );
    }

    /// <summary>Takes some edits back. Each of their entries must still be as they left it.</summary>
    /// <param name="assay">Null for one that is no longer watched.</param>
    internal static async Task RevertAsync(Transaction transaction, WatchedAssay? assay, List<LotEdit> edits) =>
        await ChangeAsync(
            transaction,
            assay,
            removed: edits.ConvertAll(edit => edit.After),
            written: [.. edits.Select(edit => edit.Before).OfType<LotRow>()]
        );

    /// <summary>Null when the assay has no such entry.</summary>
    public Task<LotRow?> MendAsync(WatchedAssay assay, string id, LotNote note, CancellationToken cancel) =>
        database.WriteAsync(
            async transaction =>
            {
                var stored = await EnterAsync(transaction, assay);
                if (stored.Find(row => row.Id == id) is not { } old)
                {
                    return null;
                }

                var mended = old with
                {
                    Lot = note.Lot,
                    From = StoredTime.Of(note.From),
                    Device = note.Device,
                    By = note.By,
                    At = transaction.Now,
                };
                var displaced = stored.Where(row => row.From == mended.From && row.Device == mended.Device);
                await ChangeAsync(transaction, assay, removed: [old, .. displaced], written: [mended]);
                return mended;
            },
            cancel
        );

    /// <summary>False when the assay has no such entry.</summary>
    public Task<bool> RemoveAsync(WatchedAssay assay, string id, CancellationToken cancel) =>
        database.WriteAsync(
            async transaction =>
            {
                var found = (await EnterAsync(transaction, assay)).FindAll(row => row.Id == id);
                await ChangeAsync(transaction, assay, removed: found, written: []);
                return found.Count > 0;
            },
            cancel
        );

    private static async Task<List<LotRow>> ReadAsync(DxContext db, WatchedAssay assay, CancellationToken cancel)
    {
        var tests = assay.Listings.Select(listing => listing.Name.Test).ToList();
        var rows = await db
            .Lots.Where(row => tests.Contains(row.Test))
            .OrderBy(row => row.From)
            .ThenBy(row => row.Id)
            .ToListAsync(cancel);
        return rows.FindAll(row => assay.IsListedAs(new(row.Pathway, row.Test)));
    }

    // No batch may be labelling results by the old calendar meanwhile.
    private static async Task<List<LotRow>> EnterAsync(Transaction transaction, WatchedAssay assay)
    {
        transaction.EnterGate(alone: true);
        return await ReadAsync(transaction.Db, assay, transaction.Cancel);
    }

    private static Task ChangeAsync(Transaction transaction, WatchedAssay assay, List<LotEdit> edits)
    {
        var changing = edits.FindAll(edit => !edit.ChangesNothing);
        List<LotRow> replaced = [.. changing.Select(edit => edit.Before).OfType<LotRow>()];
        return ChangeAsync(transaction, assay, replaced, changing.ConvertAll(edit => edit.After));
    }

    private static async Task ChangeAsync(
        Transaction transaction,
        WatchedAssay? assay,
        List<LotRow> removed,
        List<LotRow> written
    )
    {
        if (removed.Count + written.Count == 0)
        {
            return;
        }

        var db = transaction.Db;
        var cancel = transaction.Cancel;
        var ids = removed.ConvertAll(row => row.Id);
        await db.Lots.Where(row => ids.Contains(row.Id)).ExecuteDeleteAsync(cancel);
        transaction.Write(written, OnConflict.Replace);
        transaction.Advance(CounterRow.Lots, 1);
        if (assay is null)
        {
            return;
        }

        // A result dated only to the day is stored at its midnight, but takes the last lot of that day.
        var from = removed.Concat(written).Min(row => row.From).AddDays(-1);
        transaction.MarkChanged(assay.Name, Series.Measurements, from, isLive: true);
        foreach (
            var (pathway, test) in assay
                .Listings.Where(listing => listing.File is Pathway)
                .Select(listing => listing.Name)
        )
        {
            var results = db.Results.Where(row => row.Pathway == pathway && row.Test == test && row.Time >= from);
            var patients = results.Join(
                db.Episodes,
                result => result.EpisodeId,
                episode => episode.Id,
                (_, episode) => episode.Patient
            );
            await db
                .Patients.Where(row => patients.Contains(row.Id))
                .ExecuteUpdateAsync(set => set.SetProperty(row => row.Generation, PatientRow.Imported), cancel);
        }
    }
}
