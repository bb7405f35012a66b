using System.Globalization;
using System.Text.Json;
using DxDecision.Contracts;
using DxDecision.Core;
using DxDecision.Core.Assessments;
using DxDecision.Core.Drift;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Events;

/// <param name="Patient">Null for an event that is not about a patient.</param>
/// <param name="ChangesDecision">False only for an update that left the decision as it was.</param>
public sealed record LoggedEvent(long Position, string? Patient, bool ChangesDecision, DxEvent Event);

/// <summary>Reads the event log. It is the outbox: every subscriber is a cursor over it.</summary>
public sealed class EventLog(Database database)
{
    public static string Cursor(long position) => position.ToString("D19", CultureInfo.InvariantCulture);

    public static long? Position(string cursor) => long.TryParse(cursor, NumberStyles.None, CultureInfo.InvariantCulture, out var position) ? position : null;

    /// <summary>The position of the newest event; 0 when there has been none.</summary>
    public Task<long> HeadAsync(CancellationToken cancel) => PositionAsync(CounterRow.Events, cancel);

    /// <summary>Where a named subscriber stands.</summary>
    public async Task<long> PositionAsync(string subscriber, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await db.CounterAsync(subscriber, cancel);
    }

    public async Task<IReadOnlyList<LoggedEvent>> ReadAsync(long after, int limit, CancellationToken cancel)
    {
        await using var db = database.Open();
        var rows = await db.Events.Where(row => row.Position > after).OrderBy(row => row.Position).Take(limit)
            .Select(row => new
            {
                Row = row,
                Assessment = db.Revisions.Where(r => r.EpisodeId == row.Subject && r.Revision == row.Revision).Select(r => r.Assessment).FirstOrDefault(),
            })
            .ToListAsync(cancel);
        var alarms = (rows.Count == 0 ? [] : await Alarms.OpenAsync(db, cancel)).ToLookup(alarm => alarm.Pathway);
        return rows.ConvertAll(found => Read(
            found.Row,
            found.Assessment is { } json && alarms.Contains(found.Row.Pathway) ? DxJson.Write(Alarm.Warn(DxJson.Read<Assessment>(json), [.. alarms[found.Row.Pathway]])) : found.Assessment));
    }

    private static LoggedEvent Read(EventRow row, string? assessment)
    {
        // The stored assessment is extended as text: parsing it into objects and back would double the cost of publishing.
        var replacedBy = row.ReplacedBy is null ? "" : $",\"replacedBy\":\"{row.ReplacedBy}\"";
        var data = row.Data ?? $"{assessment.AsSpan()[..^1]},\"previousDecision\":{DxJson.Write(row.PreviousDecision)}{replacedBy}}}";
        return new(row.Position, row.Patient, row.Type != EventTypes.AssessmentUpdated || row.Decision != row.PreviousDecision, new DxEvent
        {
            Id = StableId.Of(row.Type, row.Subject, $"{row.Revision}"),
            Type = row.Type,
            Subject = row.Subject,
            Time = row.Time.UtcDateTime,
            Sequence = Cursor(row.Position),
            Pathway = row.Pathway,
            Backfill = row.IsBackfill,
            Data = JsonElement.Parse(data),
        });
    }
}
