using DxDecision.Storage.Access;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Removal;

/// <summary>For how many days each kind of data is kept. Null keeps it for good.</summary>
public sealed record RetentionSettings
{
    public int? EventDays { get; init; }

    public int? QuarantineDays { get; init; }

    public int? AuditDays { get; init; }

    /// <summary>After a patient's last new resource and last episode.</summary>
    public int? PatientDays { get; init; }

    /// <summary>For results that nothing uses. With 0, none is kept.</summary>
    public int UnusedDays { get; init; } = 14;

    /// <summary>Null when the settings can be used.</summary>
    public string? Mistake() =>
        new[] { EventDays, QuarantineDays, AuditDays, PatientDays }.Any(days => days is < 1 or > 36_500)
        || UnusedDays is < 0 or > 36_500
            ? "A retention period must be 1 to 36,500 days. Only UnusedDays may be 0."
            : null;
}

/// <summary>Deletes what has been kept long enough, in transactions small enough not to hold intake up.</summary>
public sealed class Retention(Database database, PathwayCatalog catalog, RetentionSettings settings)
{
    private const int RowsPerStep = 5_000;

    /// <param name="delivered">
    /// The position that every subscriber whose cursor is kept here has passed. Later events stay, however old.
    /// </param>
    public async Task ApplyAsync(long delivered, CancellationToken cancel)
    {
        var hasExpiredAny = await ExpirePatientsAsync(cancel);

        await RepeatAsync(
            settings.EventDays,
            (transaction, before) => PruneEventsAsync(transaction, before, delivered),
            cancel
        );
        await RepeatAsync(settings.AuditDays, PruneAuditAsync, cancel);
        await RepeatAsync(
            settings.QuarantineDays,
            (transaction, before) =>
                transaction
                    .Db.Quarantine.Where(row => row.ReceivedAt < before)
                    .OrderBy(row => row.ReceivedAt)
                    .Take(RowsPerStep)
                    .ExecuteDeleteAsync(cancel),
            cancel
        );
        await new UncountedResults(database, catalog).ExpireAsync(database.Now.AddDays(-settings.UnusedDays), cancel);
        await RepeatAsync(new[] { settings.QuarantineDays, settings.PatientDays }.Min(), PruneUnusedLinesAsync, cancel);
        await new UploadStore(database).ExpireAsync(cancel);
        if (hasExpiredAny)
        {
            await Equipment.RecountAsync(database, cancel);
        }

        // This also ends the wipe of an erasure that a long read held up.
        await database.EmptyLogAsync(cancel);
    }

    private static async Task<int> PruneEventsAsync(Transaction transaction, DateTimeOffset before, long delivered)
    {
        var oldest = await transaction
            .Db.Events.Where(row => row.Position <= delivered)
            .OrderBy(row => row.Position)
            .Take(RowsPerStep)
            .Select(row => new { row.Position, row.Time })
            .ToListAsync(transaction.Cancel);
        if (oldest.TakeWhile(row => row.Time < before).LastOrDefault()?.Position is not { } last)
        {
            return 0;
        }

        transaction.Write([new CounterRow(CounterRow.EventsPruned, last)], OnConflict.Replace);
        return await transaction.Db.Events.Where(row => row.Position <= last).ExecuteDeleteAsync(transaction.Cancel);
    }

    private static async Task<int> PruneAuditAsync(Transaction transaction, DateTimeOffset before)
    {
        var first = AuditTrail.IdFrom(before);
        var ids = await transaction
            .Db.Audit.Select(row => row.Id)
            .Where(id => id.CompareTo(first) < 0)
            .OrderBy(id => id)
            .Take(RowsPerStep)
            .ToListAsync(transaction.Cancel);
        await transaction
            .Db.AuditPatients.Where(row => ids.Contains(row.AuditId))
            .ExecuteDeleteAsync(transaction.Cancel);
        return await transaction.Db.Audit.Where(row => ids.Contains(row.Id)).ExecuteDeleteAsync(transaction.Cancel);
    }

    private static Task<int> PruneUnusedLinesAsync(Transaction transaction, DateTimeOffset before) =>
        transaction
            .Db.UnusedLines.Where(row => transaction.Db.Loads.Any(load => load.Id == row.Load && load.At < before))
            .ExecuteDeleteAsync(transaction.Cancel);

    private async Task<bool> ExpirePatientsAsync(CancellationToken cancel)
    {
        if (Before(settings.PatientDays) is not { } idleSince)
        {
            return false;
        }

        var hasFoundAny = false;
        await using var db = database.Open();
        await foreach (var page in Census.PagesAsync(Erasure.Idle(db, idleSince), cancel))
        {
            await new Erasure(database, catalog).ExpireAsync(page, idleSince, cancel);
            hasFoundAny = true;
        }

        return hasFoundAny;
    }

    private DateTimeOffset? Before(int? days) => days is null ? null : database.Now.AddDays(-days.Value);

    private async Task RepeatAsync(
        int? days,
        Func<Transaction, DateTimeOffset, Task<int>> delete,
        CancellationToken cancel
    )
    {
        for (var deleted = RowsPerStep; Before(days) is { } before && deleted == RowsPerStep; )
        {
            deleted = await database.WriteAsync(transaction => delete(transaction, before), cancel);
        }
    }
}
