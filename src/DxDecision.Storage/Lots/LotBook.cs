using DxDecision.Core;
using DxDecision.Core.Pathways;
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
                var rows = notes
                    .Reverse()
                    .DistinctBy(note => (note.From, note.Device))
                    .Reverse()
                    .Select(note => RowOf(note, assay, stored, transaction.Now))
                    .ToList();
                await ChangeAsync(transaction, assay, removed: [], written: rows.FindAll(row => !stored.Contains(row)));
                return rows;
            },
            cancel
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

    private static LotRow RowOf(LotNote note, WatchedAssay assay, List<LotRow> stored, DateTimeOffset now)
    {
        var from = StoredTime.Of(note.From);
        return stored.Find(row => row.From == from && row.Device == note.Device) switch
        {
            null => new(
                StableId.Of($"{Guid.NewGuid()}"),
                assay.Name.Pathway,
                assay.Name.Test,
                note.Lot,
                from,
                note.Device,
                note.By,
                now
            ),
            var same when same.Lot == note.Lot => same,
            var other => other with { Lot = note.Lot, By = note.By, At = now },
        };
    }

    private static async Task ChangeAsync(
        Transaction transaction,
        WatchedAssay assay,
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
