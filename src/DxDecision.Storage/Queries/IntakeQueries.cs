using DxDecision.Core.Intake;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Queries;

/// <param name="LastDay">The last day (UTC) on which anything came.</param>
public sealed record SourceActivity(string Source, DateOnly LastDay, long Count);

public sealed record OutcomeCount(string Type, IntakeOutcome Outcome, string? Reason, long Count);

public sealed record UnmappedCount(string Code, string? Unit, string? Reason, long Count);

/// <param name="Quarantined">How many messages are in quarantine now, from any day.</param>
/// <param name="PatientConflicts">How many patient ids may now be two people's.</param>
public sealed record IntakeReport(
    IReadOnlyList<SourceActivity> Sources,
    IReadOnlyList<OutcomeCount> Outcomes,
    IReadOnlyList<UnmappedCount> UnmappedCodes,
    IReadOnlyList<UnmappedCount> UnmappedUnits,
    int Quarantined,
    int PatientConflicts
);

public sealed record QuarantinedMessage(
    string Id,
    string Source,
    string Reason,
    string Detail,
    DateTime ReceivedAt,
    int Bytes
);

/// <summary>The intake report, and the quarantine.</summary>
public sealed class IntakeQueries(Database database)
{
    private const int MostFrequent = 50;

    public async Task<IntakeReport> ReportAsync(DateOnly? from, DateOnly? to, string? source, CancellationToken cancel)
    {
        await using var db = database.Open();
        var first = from?.DayNumber ?? 0;
        var last = to?.DayNumber ?? int.MaxValue;
        var counts = db.IntakeCounts.Where(row =>
            row.Day >= first && row.Day <= last && (source == null || row.Source == source)
        );
        var outcomes = await counts
            .GroupBy(row => new
            {
                row.Type,
                row.Outcome,
                row.Reason,
            })
            .Select(rows => new { rows.Key, Count = rows.Sum(row => row.Count) })
            .OrderByDescending(row => row.Count)
            .ToListAsync(cancel);

        async Task<IReadOnlyList<UnmappedCount>> TopAsync(bool units)
        {
            var top = await db
                .Unmapped.Where(row =>
                    row.Day >= first
                    && row.Day <= last
                    && (source == null || row.Source == source)
                    && (row.Reason != "") == units
                )
                .GroupBy(row => new
                {
                    row.Code,
                    row.Unit,
                    row.Reason,
                })
                .Select(rows => new { rows.Key, Count = rows.Sum(row => row.Count) })
                .OrderByDescending(row => row.Count)
                .ThenBy(row => row.Key.Code)
                .Take(MostFrequent)
                .ToListAsync(cancel);
            return top.ConvertAll(row => new UnmappedCount(
                row.Key.Code,
                OrNull(row.Key.Unit),
                OrNull(row.Key.Reason),
                row.Count
            ));
        }

        return new(
            await SourcesAsync(counts, cancel),
            outcomes.ConvertAll(row => new OutcomeCount(
                row.Key.Type,
                row.Key.Outcome,
                OrNull(row.Key.Reason),
                row.Count
            )),
            await TopAsync(units: false),
            await TopAsync(units: true),
            await db.Quarantine.CountAsync(cancel),
            await db.Patients.CountAsync(row => row.HasConflict, cancel)
        );
    }

    /// <summary>Over all time.</summary>
    public async Task<IReadOnlyList<SourceActivity>> SourcesAsync(CancellationToken cancel)
    {
        await using var db = database.Open();
        return await SourcesAsync(db.IntakeCounts, cancel);
    }

    public async Task<int> QuarantinedAsync(CancellationToken cancel)
    {
        await using var db = database.Open();
        return await db.Quarantine.CountAsync(cancel);
    }

    /// <summary>Newest first.</summary>
    public async Task<IReadOnlyList<QuarantinedMessage>> QuarantineAsync(
        int offset,
        int limit,
        CancellationToken cancel
    )
    {
        await using var db = database.Open();
        var rows = await db
            .Quarantine.OrderByDescending(row => row.ReceivedAt)
            .ThenBy(row => row.Id)
            .Skip(offset)
            .Take(limit)
            .Select(row => new
            {
                row.Id,
                row.Source,
                row.Reason,
                row.Detail,
                row.ReceivedAt,
                row.Body.Length,
            })
            .ToListAsync(cancel);
        return rows.ConvertAll(row => new QuarantinedMessage(
            row.Id,
            row.Source,
            row.Reason,
            row.Detail,
            row.ReceivedAt.UtcDateTime,
            row.Length
        ));
    }

    public async Task<QuarantineRow?> FindQuarantinedAsync(string id, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await db.Quarantine.SingleOrDefaultAsync(row => row.Id == id, cancel);
    }

    /// <summary>False when there was no such message.</summary>
    public async Task DiscardAsync(string id, CancellationToken cancel)
    {
        await database.WriteAsync(
            transaction => transaction.Db.Quarantine.Where(row => row.Id == id).ExecuteDeleteAsync(cancel),
            cancel
        );
        await database.EmptyLogAsync(cancel);
    }

    private static async Task<List<SourceActivity>> SourcesAsync(
        IQueryable<IntakeCountRow> counts,
        CancellationToken cancel
    ) =>
        (
            await counts
                .GroupBy(row => row.Source)
                .Select(rows => new
                {
                    rows.Key,
                    Last = rows.Max(row => row.Day),
                    Count = rows.Sum(row => row.Count),
                })
                .OrderBy(row => row.Key)
                .ToListAsync(cancel)
        ).ConvertAll(row => new SourceActivity(row.Key, DateOnly.FromDayNumber(row.Last), row.Count));

    private static string? OrNull(string text) => text.Length == 0 ? null : text;
}
