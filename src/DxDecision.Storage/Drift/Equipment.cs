using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Drift;

/// <summary>
/// The lots and analysers that each assay's results name. The monitor notes them as it replays, so that nobody has to
/// read all the results to list them.
/// </summary>
internal static class Equipment
{
    /// <summary>
    /// By the key of each assay. Results that the monitor has yet to visit are read too, so a pair may come twice.
    /// </summary>
    public static async Task<ILookup<long, EquipmentRow>> ReadAsync(
        DxContext db,
        IReadOnlyList<WatchedAssay> assays,
        CancellationToken cancel
    )
    {
        // The marks are read first, since the monitor settles one only after it has noted the equipment.
        var marks = new DriftMarks();
        (await db.DriftNotes.ToListAsync(cancel)).ForEach(note => db.Read(note).ForEach(marks.Add));
        var keys = assays.Select(assay => assay.Key).ToList();
        var uses = await db.Equipment.Where(row => keys.Contains(row.Assay)).ToListAsync(cancel);
        foreach (var assay in assays)
        {
            if (marks.Of(Series.Measurements, assay.Names) is [{ From: var changedFrom }, ..])
            {
                var unvisited = db.Measurements.Where(row => row.Time >= changedFrom);
                uses.RemoveAll(row => row.Assay == assay.Key && row.FirstUsed >= changedFrom);
                uses.AddRange(await UsedInAsync(unvisited, assay.Key, cancel));
            }
        }

        return uses.ToLookup(row => row.Assay);
    }

    /// <summary>Puts what some replays saw in place of what was noted for their stretches.</summary>
    public static async Task SaveAsync(Transaction transaction, Dictionary<long, Replay> byAssay)
    {
        if (byAssay.Count == 0)
        {
            return;
        }

        var assays = byAssay.Keys.ToList();
        var earliest = byAssay.Values.Min(replay => replay.Began);
        var noted = transaction.Db.Equipment;
        var recent = await noted
            .Where(row => assays.Contains(row.Assay) && row.FirstUsed > earliest)
            .ToListAsync(transaction.Cancel);
        List<EquipmentRow> seen = [];
        foreach (var (assay, replay) in byAssay)
        {
            var began = replay.Began;
            var own = replay
                .FirstUses.Select(use => new EquipmentRow(assay, use.Key.Lot, use.Key.Device, use.Value))
                .ToHashSet();
            if (recent.Exists(row => row.Assay == assay && row.FirstUsed > began && !own.Contains(row)))
            {
                await noted
                    .Where(row => row.Assay == assay && row.FirstUsed > began)
                    .ExecuteDeleteAsync(transaction.Cancel);
            }

            seen.AddRange(own);
        }

        // A pair that was in use before the replay began keeps its earlier time.
        transaction.Write(seen, OnConflict.Ignore);
    }

    /// <summary>
    /// Corrects what is noted against all the results, after retention has removed some without a replay. The long
    /// reads are outside any transaction.
    /// </summary>
    public static async Task RecountAsync(Database database, CancellationToken cancel)
    {
        await using var db = database.Open();
        foreach (var assay in await db.Equipment.Select(row => row.Assay).Distinct().ToListAsync(cancel))
        {
            var noted = await db.Equipment.Where(row => row.Assay == assay).ToListAsync(cancel);
            var used = await UsedInAsync(db.Measurements, assay, cancel);
            var outdated = noted.Except(used).Select(row => row.Lot).ToHashSet();
            if (outdated.Count == 0)
            {
                continue;
            }

            await database.WriteAsync(
                async transaction =>
                {
                    await transaction
                        .Db.Equipment.Where(row => row.Assay == assay && outdated.Contains(row.Lot))
                        .ExecuteDeleteAsync(cancel);
                    transaction.Write(used.Where(row => outdated.Contains(row.Lot)), OnConflict.Replace);
                },
                cancel
            );
        }
    }

    private static Task<List<EquipmentRow>> UsedInAsync(
        IQueryable<MeasurementRow> rows,
        long assay,
        CancellationToken cancel
    ) =>
        rows.Where(row => row.Assay == assay)
            .GroupBy(row => new { Lot = row.Lot ?? "", Device = row.Device ?? "" })
            .Select(same => new EquipmentRow(assay, same.Key.Lot, same.Key.Device, same.Min(row => row.Time)))
            .ToListAsync(cancel);
}
