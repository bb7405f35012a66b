using DxDecision.Contracts;
using DxDecision.Service.Hosting;
using DxDecision.Storage.Events;

namespace DxDecision.Service.Events;

/// <param name="Cursor">Pass it as <c>after</c> to get what follows.</param>
internal sealed record EventPage(IReadOnlyList<DxEvent> Events, string Cursor);

internal static class EventEndpoints
{
    public static IServiceCollection AddEvents(this IServiceCollection services) => services.AddHostedService<LogListener>().AddHostedService<BusRelay>();

    public static void MapEvents(this RouteGroupBuilder api) =>
        api.MapGet("/events", PollAsync).WithTags("Events").WithSummary("Events after a cursor, oldest first");

    private static async Task<EventPage> PollAsync(string? after, int? limit, EventLog log, CancellationToken cancel)
    {
        var position = string.IsNullOrEmpty(after) ? 0 : EventLog.Position(after) ?? throw ApiException.BadRequest("`after` is not a cursor of this service.");
        var events = await log.ReadAsync(position, Query.Limit(limit, 100, 5_000), cancel);
        return new([.. events.Select(logged => logged.Event)], EventLog.Cursor(events.Count > 0 ? events[^1].Position : position));
    }
}
