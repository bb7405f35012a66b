using DxDecision.Core.Drift;
using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Incidents;

/// <summary>Reads incidents.</summary>
public sealed class IncidentBook(Database database, PathwayCatalog catalog)
{
    /// <summary>Newest first.</summary>
    /// <param name="open">True for those that are not closed, and null for all.</param>
    public async Task<List<Incident>> ListAsync(bool? open, int limit, CancellationToken cancel)
    {
        await using var db = database.Open();
        var wanted = db.Incidents.Where(row =>
            row.MergedInto == null && (open == null || (row.State != IncidentState.Closed) == open)
        );
        return await IncidentStore.ReadAsync(
            db,
            wanted.OrderByDescending(row => row.OpenedAt).ThenBy(row => row.Id).Take(limit),
            cancel
        );
    }

    public async Task<Incident?> FindAsync(string id, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await IncidentStore.FindAsync(db, id, cancel);
    }

    public async Task<Incident?> OfAlarmAsync(string alarm, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await IncidentStore.OfAlarmAsync(db, alarm, cancel);
    }

    /// <summary>Those whose results are in doubt, closed or not. Newest first.</summary>
    /// <param name="assay">Null for those of every assay.</param>
    public async Task<List<Incident>> DoubtingAsync(WatchedAssay? assay, CancellationToken cancel)
    {
        await using var db = database.Open();
        return (await IncidentStore.DoubtingAsync(db, cancel)).FindAll(incident =>
            assay is null || incident.Names.Any(assay.IsListedAs)
        );
    }

    /// <summary>Gives an earlier release's alarms their incidents, and its incidents their estimates. Run it on one replica at a time.</summary>
    public async Task AdoptAsync(CancellationToken cancel)
    {
        await using var db = database.Open();
        var pathways = (await catalog.CurrentAsync(db, cancel)).Set;
        if (await Unfiled(db).AnyAsync(cancel))
        {
            await database.WriteAsync(transaction => FileAsync(transaction, pathways), cancel);
        }

        var noChanges = Array.Empty<DateTimeOffset>().ToLookup(_ => default(AssayName));
        await new FaultEstimates(db, pathways, cancel).RefreshAsync(database, noChanges);
    }

    private static async Task FileAsync(Transaction transaction, PathwaySet pathways)
    {
        Alarms.Lock(transaction);
        var filing = new IncidentFiling(transaction, pathways);
        foreach (var alarm in transaction.Db.Read(await Unfiled(transaction.Db).ToListAsync(transaction.Cancel)))
        {
            await filing.FileAsync(new(alarm, AlarmNews.Raised, IsBackfill: true));
        }
    }

    // The open ones first, so that an ended alarm joins their incident instead of opening and closing it.
    private static IQueryable<AlarmRow> Unfiled(DxContext db) =>
        db
            .Alarms.Where(alarm => !db.IncidentAlarms.Any(link => link.AlarmId == alarm.Id))
            .OrderBy(alarm => alarm.Until != null)
            .ThenBy(alarm => alarm.RaisedAt);
}
