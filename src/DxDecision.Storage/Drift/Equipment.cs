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
    /// <summary>Results that the monitor has yet to visit are read too. So a pair may come twice.</summary>
    public static async Task<List<EquipmentRow>> ReadAsync(DxContext db, WatchedAssay assay, CancellationToken cancel)
    {
        // The marks are read first, since the monitor settles one only after it has noted the equipment.
        var marks = new DriftMarks();
        (await db.DriftNotes.ToListAsync(cancel)).ForEach(marks.Add);
        var key = assay.Key;
        var noted = await db.Equipment.Where(row => row.Assay == key).ToListAsync(cancel);
        if (marks.Of(Series.Measurements, assay.Names) is not [{ From: var changedFrom }, ..])
        {
            return noted;
        }

        var unvisited = await MeasurementSeries
            .RowsOf(db, assay)
            .Where(row => row.Time >= changedFrom)
            .GroupBy(row => new { row.Lot, row.Device })
            .Select(same => new EquipmentRow(key, same.Key.Lot ?? "", same.Key.Device ?? "", same.Min(row => row.Time)))
            .ToListAsync(cancel);
        return [.. noted.Where(row => row.FirstUsed < changedFrom), .. unvisited];
    }

    /// <summary>Puts what some replays saw in place of what was noted for their stretches.</summary>
    public static async Task SaveAsync(Transaction transaction, Dictionary<long, Replay> byAssay)
    {
        var db = transaction.Db;
        var keys = byAssay.Keys.Cast<object>();
        var noted = (
            await db.Ask<EquipmentRow>(nameof(EquipmentRow.Assay), keys).RowsAsync(transaction.Cancel)
        ).ToLookup(row => row.Assay);
        foreach (var (assay, replay) in byAssay)
        {
            var earlier = noted[assay].Where(row => row.FirstUsed <= replay.Start?.Time);
            var seen = replay.FirstUses.Select(use => new EquipmentRow(assay, use.Key.Lot, use.Key.Device, use.Value));
            var all = earlier.UnionBy(seen, row => (row.Lot, row.Device)).ToHashSet();
            var isOnlyAddedTo = all.IsSupersetOf(noted[assay]);
            if (!isOnlyAddedTo)
            {
                transaction.Delete<EquipmentRow>(nameof(EquipmentRow.Assay), [assay]);
            }

            transaction.Write(isOnlyAddedTo ? all.Except(noted[assay]) : all);
        }
    }

    /// <summary>Forgets what no result names any more. Retention removes results without a replay.</summary>
    public static Task ForgetUnusedAsync(Transaction transaction) =>
        transaction
            .Db.Equipment.Where(noted =>
                transaction
                    .Db.Measurements.Where(row => row.Assay == noted.Assay && row.Time >= noted.FirstUsed)
                    .Where(row => (row.Lot ?? "") == noted.Lot && (row.Device ?? "") == noted.Device)
                    .OrderBy(row => row.Time)
                    .Select(row => (long?)row.Id)
                    .FirstOrDefault() == null
            )
            .ExecuteDeleteAsync(transaction.Cancel);
}
