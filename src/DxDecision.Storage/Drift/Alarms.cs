using DxDecision.Contracts;
using DxDecision.Core;
using DxDecision.Core.Drift;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Drift;

/// <summary>Reads and writes alarms. What people do about them is done to their incidents.</summary>
public sealed class Alarms(Database database, PathwayCatalog catalog)
{
    /// <summary>Newest first.</summary>
    public async Task<IReadOnlyList<Alarm>> ListAsync(bool? open, string? pathway, int limit, CancellationToken cancel)
    {
        await using var db = database.Open();

        // An assay that several files list has its alarms under one of its names.
        var shared = (await catalog.CurrentAsync(db, cancel)).Set.Assays.Where(assay =>
            assay.Listings.Any(listing => listing.File.Id == pathway)
        );
        List<string?> files =
        [
            pathway,
            .. shared.SelectMany(assay => assay.Listings, (_, listing) => listing.File.Id).Distinct(),
        ];
        return await db
            .Alarms.Where(row =>
                (open == null || (row.Until == null) == open) && (pathway == null || files.Contains(row.Pathway))
            )
            .OrderByDescending(row => row.RaisedAt)
            .ThenBy(row => row.Id)
            .AsAsyncEnumerable()
            .Select(row => db.Read(row))
            .OfType<Alarm>()
            .Where(alarm =>
                pathway is null
                || alarm.Pathway == pathway
                || alarm.AlsoListedAs?.Any(name => name.Pathway == pathway) == true
            )
            .Take(limit)
            .ToListAsync(cancel);
    }

    public async Task<Alarm?> FindAsync(string id, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await FindAsync(db, id, cancel);
    }

    internal static async Task<List<Alarm>> OpenAsync(DxContext db, CancellationToken cancel) =>
        db.Read(await db.Alarms.Where(row => row.Until == null).OrderBy(row => row.Id).ToListAsync(cancel));

    /// <summary>The monitor and people change alarms one at a time.</summary>
    internal static void Lock(Transaction transaction) =>
        transaction.Write([new CounterRow("alarms", 0)], OnConflict.Lock);

    internal static void Write(Transaction transaction, Alarm alarm, AlarmNews news, bool isBackfill = false)
    {
        transaction.Write([AlarmRow.Of(alarm)], OnConflict.Replace);
        var type = news switch
        {
            AlarmNews.Raised => EventTypes.AlarmRaised,
            AlarmNews.Updated => EventTypes.AlarmUpdated,
            AlarmNews.Acknowledged => EventTypes.AlarmAcknowledged,
            AlarmNews.Cleared => EventTypes.AlarmCleared,
            _ => null,
        };
        if (type is not null)
        {
            transaction.Events.Add(
                new()
                {
                    Type = type,
                    Time = transaction.Now,
                    Pathway = alarm.Pathway,
                    Subject = alarm.Id,
                    Revision = alarm.Revision,
                    IsBackfill = isBackfill,
                    Data = DxJson.Write(alarm),
                }
            );
        }
    }

    internal static async Task<Alarm?> FindAsync(DxContext db, string id, CancellationToken cancel) =>
        await db.Alarms.SingleOrDefaultAsync(row => row.Id == id, cancel) is { } row ? db.Read(row) : null;
}
