using DxDecision.Contracts;
using DxDecision.Core;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Storage;
using DxDecision.Storage.Events;

namespace DxDecision.Service.Events;

/// <param name="Cursor">Pass it as <c>after</c> to get what follows.</param>
internal sealed record EventPage(IReadOnlyList<DxEvent> Events, string Cursor);

internal static class EventEndpoints
{
    private const int StreamPage = 200;

    public static IServiceCollection AddEvents(this IServiceCollection services) =>
        services.AddSingleton<Streams>().AddWorker<LogListener>().AddWorker<BusRelay>();

    public static void MapEvents(this RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/events")
            .Needs(Right.ReadPatients, Right.ReadQa)
            .RefuseUnknownParameters()
            .WithTags("Events");
        routes.MapGet("", PollAsync).WithSummary("Events after a cursor, oldest first");
        routes
            .MapGet("/stream", StreamAsync)
            .AddEndpointFilter(WaitOutOutageAsync)
            .Produces(StatusCodes.Status200OK, contentType: "text/event-stream")
            .WithSummary("The same as server-sent events; `Last-Event-ID` is a cursor");
    }

    private static async Task<EventPage> PollAsync(
        [AsParameters] EventQuery query,
        int? limit,
        EventLog log,
        Auditor auditor,
        HttpContext context
    )
    {
        var filter = await query.ToFilterAsync(context);
        var page = await log.ReadAsync(
            await query.PositionAsync(log, context.RequestAborted),
            Query.Limit(limit, 100, 5_000),
            filter,
            context.RequestAborted
        );
        auditor.Target = page.Events.Any(logged => logged.Patient is not null)
            ? $"events {page.Events[0].Position} to {page.Position}"
            : null;
        return new([.. page.Events.Select(logged => logged.Event)], EventLog.Cursor(page.Position));
    }

    // A browser that meets a 503 on connecting again gives up for good. After an empty stream it tries again.
    private static async ValueTask<object?> WaitOutOutageAsync(
        EndpointFilterInvocationContext invocation,
        EndpointFilterDelegate next
    )
    {
        var context = invocation.HttpContext;
        try
        {
            return await next(invocation);
        }
        catch (Exception error)
            when (!context.Response.HasStarted
                && $"{context.Request.Headers["Last-Event-ID"]}".Length > 0
                && context.RequestServices.GetRequiredService<Database>().IsOutage(error)
            )
        {
            context.RequestServices.GetRequiredService<Auditor>().Target = null;
            return TypedResults.Text("retry: 2000\n\n", "text/event-stream");
        }
    }

    // Some clients take an id only from an event, and would ask for `now` again after a break. This event has a name,
    // so that `onmessage` is not called, and its empty `data` has no colon, so that readers of `data:` lines pass over
    // it.
    private static string CursorEvent(long position) => $"event: cursor\nid: {EventLog.Cursor(position)}\ndata";

    // Each client reads the log at its own pace, so a slow one holds nobody back and nothing queues up for it.
    private static async Task StreamAsync(
        [AsParameters] EventQuery query,
        EventLog log,
        Streams streams,
        Auditor auditor,
        HttpContext context
    )
    {
        var filter = await query.ToFilterAsync(context);
        query = context.Request.Headers["Last-Event-ID"] is [{ Length: > 0 } last]
            ? query with
            {
                After = last,
            }
            : query;
        var position = await query.PositionAsync(log, context.RequestAborted);

        // While a status can still be sent, find out whether the cursor holds.
        await log.ReadAsync(position, 1, filter, context.RequestAborted);
        var start = $"events from {position + 1 ?? 1}";
        var told = (long?)null;
        auditor.Target = start;
        await auditor.SaveAsync(context, null);
        await streams.RunAsync(context, async (send, cancel) =>
        {
            if (told is null && query.After == EventQuery.Now)
            {
                send(CursorEvent(position.GetValueOrDefault()));
                told = position;
            }

            var page = await log.ReadAsync(position, StreamPage, filter, cancel);
            position = page.Position;
            auditor.Target = $"{start} to {page.Position}";
            foreach (var logged in page.Events)
            {
                send($"id: {logged.Event.Sequence}\ndata: {DxJson.Write(logged.Event)}");
                told = logged.Position;
            }

            if (told != position)
            {
                // An id alone moves the client's cursor past what its filter left out.
                send($"id: {EventLog.Cursor(page.Position)}");
                told = position;
            }

            return page.HasMore;
        });
    }
}
