using System.Net.Mime;
using System.Text.Json;
using DxDecision.Contracts;
using DxDecision.Core;
using DxDecision.Service.Hosting;
using DxDecision.Storage;
using DxDecision.Storage.Events;
using MassTransit;
using MassTransit.Serialization;
using Stopwatch = System.Diagnostics.Stopwatch;

namespace DxDecision.Service.Events;

/// <summary>Publishes the event log to the bus, one replica at a time. Its cursor moves only past what the broker has confirmed.</summary>
internal sealed class BusRelay(
    Database database,
    EventLog log,
    IBusControl bus,
    Settings settings,
    ILogger<BusRelay> logger
) : Worker(database, logger)
{
    private const int PageSize = 200;

    // Saving the cursor waits its turn behind intake, so it is not done for every page. This bounds what is repeated after a crash.
    private const int EventsPerSave = 2_000;
    private static readonly string MessageType = MessageUrn.ForTypeString<DxEvent>();
    private static readonly ContentType Json = new(MediaTypeNames.Application.Json);
    private static readonly TimeSpan ConfirmTimeout = TimeSpan.FromSeconds(20);

    // How long one replica relays before it saves the cursor and gives another the chance.
    private static readonly TimeSpan Term = TimeSpan.FromSeconds(1);

    // Events that come during it are read together. Nobody outside the process waits for the bus in memory.
    private TimeSpan ShortestWait => TimeSpan.FromMilliseconds(string.IsNullOrEmpty(settings.RabbitMq) ? 200 : 10);

    /// <summary>One for each transport, so that a start without the broker cannot use up what is owed to it.</summary>
    public static string CursorOf(Settings settings) =>
        string.IsNullOrEmpty(settings.RabbitMq) ? "relay.memory" : "relay.rabbitmq";

    // A replica that has lost the broker leaves the job to one that has not.
    protected override async Task<bool> StepAsync(CancellationToken cancel) =>
        bus.CheckHealth().Status == BusHealthStatus.Healthy
        && await Database.LeadAsync(CursorOf(settings), () => RelayAsync(cancel), cancel);

    // The body is the CloudEvent itself, which any AMQP client can read. MassTransit's raw serializer would indent it and add facts about this host.
    private static void AsCloudEvent(PublishContext<DxEvent> context)
    {
        context.MessageId = Guid.Parse(context.Message.Id);
        context.Headers.Set(MessageHeaders.MessageType, MessageType);
        context.Serializer = new CopyBodySerializer(
            Json,
            new BytesMessageBody(JsonSerializer.SerializeToUtf8Bytes(context.Message, DxJson.Options))
        );
    }

    private async Task<bool> RelayAsync(CancellationToken cancel)
    {
        var term = Stopwatch.StartNew();
        var saved = await log.PositionAsync(CursorOf(settings), cancel);
        var position = saved;
        try
        {
            while (term.Elapsed < Term && position - saved < EventsPerSave && !cancel.IsCancellationRequested)
            {
                var logGrew = Database.LogGrew.Next;
                var shortestWait = Task.Delay(ShortestWait, CancellationToken.None);
                var page = await ReadAsync(position, CancellationToken.None);
                await PublishAsync(page, cancel);
                position = page.Position;
                if (!page.HasMore)
                {
                    await Task.WhenAll(shortestWait, Signal.WaitAsync(logGrew, Term, cancel));
                }
            }
        }
        finally
        {
            if (position != saved)
            {
                await Database.SetCounterAsync(CursorOf(settings), position, CancellationToken.None);
            }
        }

        return true;
    }

    private async Task PublishAsync(LogPage page, CancellationToken cancel)
    {
        // A stop lets the page finish, so that it is not published again after the restart.
        using var timeout = new CancellationTokenSource(ConfirmTimeout);
        await using var stopping = cancel.Register(() => timeout.CancelAfter(TimeSpan.FromSeconds(3)));
        try
        {
            // Patients go side by side, each one's events in order. An erasure names no patient, and what followed it must not overtake it.
            foreach (
                var phase in page
                    .Events.GroupBy(logged => logged.Event.Type != EventTypes.AssessmentErased)
                    .OrderBy(phase => phase.Key)
            )
            {
                await Task.WhenAll(
                        phase
                            .GroupBy(logged => logged.Patient ?? logged.Event.Subject)
                            .Select(async sequence =>
                            {
                                foreach (var (_, _, happened) in sequence)
                                {
                                    await bus.Publish(happened, AsCloudEvent, timeout.Token);
                                }
                            })
                    )
                    .WaitAsync(timeout.Token);
            }
        }
        catch (Exception error) when (!cancel.IsCancellationRequested)
        {
            throw new OutageException($"The broker has not confirmed the events ({error.GetType().Name}).", error);
        }
    }

    private async Task<LogPage> ReadAsync(long position, CancellationToken cancel)
    {
        try
        {
            return await log.ReadAsync(position, PageSize, EventFilter.All, cancel);
        }
        catch (LostCursorException)
        {
            // Retention waits for this cursor, so those events were deleted before this transport was in use.
            return await log.ReadAsync(null, PageSize, EventFilter.All, cancel);
        }
    }
}
