using System.Globalization;
using DxDecision.Contracts;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Incidents;
using DxDecision.Storage.Model;
using DxDecision.Storage.Model.Packing;
using DxDecision.Storage.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Events;

/// <param name="Patient">Null for an event that is not about a patient.</param>
public sealed record LoggedEvent(long Position, string? Patient, DxEvent Event);

/// <param name="Position">Where to go on from. It also passes the events that the filter left out.</param>
/// <param name="HasMore">The log goes on beyond it.</param>
public sealed record LogPage(IReadOnlyList<LoggedEvent> Events, long Position, bool HasMore);

/// <summary>A cursor from which the log cannot be read without a gap.</summary>
public sealed class LostCursorException(string message) : Exception(message);

/// <summary>Reads the event log. It is the outbox: every subscriber is a cursor over it.</summary>
public sealed class EventLog(Database database)
{
    private readonly PathwayCatalog catalog = new(database);

    // The query of WithRevisions, compiled: a follower asks up to 200 times a second, and translating it each time
    // would cost more than running it.
    private readonly Func<DxContext, long, long, IAsyncEnumerable<FoundEvent>> between = EF.CompileAsyncQuery(
        (DxContext db, long after, long last) =>
            from row in db.Events
            where row.Position > after && row.Position <= last
            from revision in db
                .Revisions.Where(own => own.EpisodeId == row.Subject && own.Revision == row.Revision)
                .DefaultIfEmpty()
            orderby row.Position
            select new FoundEvent(row, revision, db.Incidents.Any(incident => incident.CastsDoubt))
    );

    public static string Cursor(long position) => position.ToString("D19", CultureInfo.InvariantCulture);

    public static long? Position(string cursor) =>
        long.TryParse(cursor, NumberStyles.None, CultureInfo.InvariantCulture, out var position) ? position : null;

    /// <summary>The position of the newest event; 0 when there has been none.</summary>
    public Task<long> HeadAsync(CancellationToken cancel) => PositionAsync(CounterRow.Events, cancel);

    /// <summary>Where a named subscriber stands.</summary>
    public async Task<long> PositionAsync(string subscriber, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await db.CounterAsync(subscriber, cancel);
    }

    /// <summary>When the first event after a position was committed; null if there is none.</summary>
    public async Task<DateTimeOffset?> NextTimeAsync(long position, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await db
            .Events.Where(row => row.Position > position)
            .OrderBy(row => row.Position)
            .Select(row => (DateTimeOffset?)row.Time)
            .FirstOrDefaultAsync(cancel);
    }

    /// <param name="after">Null for the oldest event that is kept.</param>
    /// <exception cref="LostCursorException">
    /// Events after the cursor have been deleted, or the log has never reached it.
    /// </exception>
    public async Task<LogPage> ReadAsync(long? after, int limit, EventFilter filter, CancellationToken cancel)
    {
        async Task<(LogPage Page, List<string> Lost)> ReadPageAsync(DxContext db) =>
            (await PageAsync(db, after, limit, filter, cancel), LostRevisions.NoticedBy(db));

        var (page, lost) = await database.SnapshotAsync(ReadPageAsync, cancel);
        if (lost.Count == 0)
        {
            return page;
        }

        await LostRevisions.DeriveAsync(database, lost, cancel);
        return (await database.SnapshotAsync(ReadPageAsync, cancel)).Page;
    }

    /// <summary>
    /// Like <see cref="ReadAsync(long?, int, EventFilter, CancellationToken)"/> with no filter, for a reader who keeps
    /// up with the log. When the very next event is there, nothing can have been lost, and one statement does the work.
    /// </summary>
    public async Task<LogPage> FollowAsync(long after, int limit, CancellationToken cancel)
    {
        await using (var db = database.Open())
        {
            var found = await between(db, after, after + limit).ToListAsync(cancel);
            if (found.Count > 0 && found[0].Row.Position == after + 1)
            {
                var last = found[^1].Row.Position;
                var events = await ToEventsAsync(db, found, cancel);
                if (LostRevisions.NoticedBy(db).Count == 0)
                {
                    return new(events, last, HasMore: last == after + limit);
                }
            }
        }

        return await ReadAsync(after, limit, EventFilter.All, cancel);
    }

    private async Task<LogPage> PageAsync(
        DxContext db,
        long? after,
        int limit,
        EventFilter filter,
        CancellationToken cancel
    )
    {
        var ends = await db
            .Counters.Where(row => row.Name == CounterRow.Events || row.Name == CounterRow.EventsPruned)
            .ToDictionaryAsync(row => row.Name, row => row.Value, cancel);
        var pruned = ends.GetValueOrDefault(CounterRow.EventsPruned);
        var head = ends.GetValueOrDefault(CounterRow.Events);
        if (after < pruned || after > head)
        {
            throw new LostCursorException(
                after > head
                    ? "The cursor lies beyond the log: it is another store's, or this one was restored from a backup."
                    : $"Retention has deleted events after this cursor. The oldest cursor is {Cursor(pruned)}."
            );
        }

        var wanted = filter.Apply(db.Events.Where(row => row.Position > (after ?? 0)));
        var first = wanted.OrderBy(row => row.Position).Take(limit);
        var found = after == head ? [] : await WithRevisions(db, first).ToListAsync(cancel);
        var position = found.Count == limit ? found[^1].Row.Position : head;
        return new(await ToEventsAsync(db, found, cancel), position, position < head);
    }

    private static IQueryable<FoundEvent> WithRevisions(DxContext db, IQueryable<EventRow> events) =>
        from row in events
        join revision in db.Revisions
            on new { Id = row.Subject, row.Revision } equals new { Id = revision.EpisodeId, revision.Revision }
            into own
        from revision in own.DefaultIfEmpty()
        orderby row.Position
        select new FoundEvent(row, revision, db.Incidents.Any(incident => incident.CastsDoubt));

    private async Task<List<LoggedEvent>> ToEventsAsync(DxContext db, List<FoundEvent> found, CancellationToken cancel)
    {
        var mayBeDoubted = found
            .Where(one => one.IsAnythingDoubted && one.Row.Data is null)
            .Select(one => one.Row.Subject);
        var warnings = await RecallWarnings.ReadAsync(db, catalog, [.. mayBeDoubted], cancel);
        var versions = found.Select(one => one.Revision?.PathwayVersion).OfType<string>();
        var packer = await AssessmentPacker.ForAsync(db, versions, cancel);

        LoggedEvent? ToEvent(FoundEvent one)
        {
            if (one.Row.Data is not null)
            {
                return db.Read(one.Row) is { } data ? LoggedEvents.Of(one.Row, data) : null;
            }

            return one.Revision is not null && db.Read(one.Revision, packer) is { } assessment
                ? LoggedEvents.OfAssessment(one.Row, assessment, warnings)
                : LoggedEvents.WithoutRevision(one.Row);
        }

        return [.. found.Select(ToEvent).OfType<LoggedEvent>()];
    }

    private sealed record FoundEvent(EventRow Row, RevisionRow? Revision, bool IsAnythingDoubted);
}
