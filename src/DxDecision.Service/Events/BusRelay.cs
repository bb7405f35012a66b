using System.Net.Mime;
using System.Text.Json;
using DxDecision.Contracts;
using DxDecision.Core;
using DxDecision.Service.Hosting;
using DxDecision.Storage;
using DxDecision.Storage.Events;
using MassTransit;
using MassTransit.Serialization;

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

    protected override bool WakesOnEvents => true;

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
        var saved = await log.PositionAsync(CursorOf(settings), cancel);
        var page = new LogPage([], saved, HasMore: true);
        while (page.HasMore && page.Position - saved < EventsPerSave && !cancel.IsCancellationRequested)
        {
            page = await ReadAsync(page.Position, CancellationToken.None);
            await PublishAsync(page, cancel);
        }

        if (page.Position != saved)
        {
            await Database.SetCounterAsync(CursorOf(settings), page.Position, CancellationToken.None);
        }

        return page.HasMore;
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
