using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Storage;
using DxDecision.Storage.Events;
using MassTransit;
using Stopwatch = System.Diagnostics.Stopwatch;

namespace DxDecision.Service.Events;

/// <summary>
/// Publishes the event log to the bus, one replica at a time. Its cursor moves only past what the broker has confirmed.
/// </summary>
internal sealed class BusRelay(
    Database database,
    EventLog log,
    IBusControl bus,
    Settings settings,
    ILogger<BusRelay> logger
) : Worker(database, logger)
{
    private const int PageSize = 200;

    // Saving the cursor waits its turn behind intake, so it is not done for every page. These bound what is repeated
    // after a crash.
    private const int EventsPerSave = 2_000;
    private static readonly TimeSpan SaveEvery = TimeSpan.FromMilliseconds(500);

    // The lead is a transaction, which should not stay open for ever. Events wait while it is taken anew.
    private static readonly TimeSpan Term = TimeSpan.FromMinutes(1);

    private readonly Stopwatch sinceSave = Stopwatch.StartNew();
    private long saved;
    private Task saving = Task.CompletedTask;

    // Events that come during it are read together. Nobody outside the process waits for the bus in memory.
    private TimeSpan ShortestWait => TimeSpan.FromMilliseconds(string.IsNullOrEmpty(settings.RabbitMq) ? 200 : 5);

    /// <summary>One for each transport, so that a start without the broker cannot use up what is owed to it.</summary>
    public static string CursorOf(Settings settings) =>
        string.IsNullOrEmpty(settings.RabbitMq) ? "relay.memory" : "relay.rabbitmq";

    protected override async Task<bool> StepAsync(CancellationToken cancel)
    {
        try
        {
            return HasBroker()
                && await Database.LeadAsync(CursorOf(settings), leadLost => RelayAsync(leadLost, cancel), cancel);
        }
        catch (OutageException)
        {
            // A link that has fallen silent passes for healthy a while longer. So the other replicas, which try for
            // the lead after each rest, get it first.
            await Task.Delay(2 * Rest, cancel);
            throw;
        }
    }

    // A replica that has lost the broker leaves the job to one that has not.
    private bool HasBroker() => bus.CheckHealth().Status == BusHealthStatus.Healthy;

    private async Task<bool> RelayAsync(CancellationToken leadLost, CancellationToken cancel)
    {
        saved = await log.PositionAsync(CursorOf(settings), cancel);
        using var publisher = new EventPublisher(bus, saved, cancel);
        try
        {
            await RelayForATermAsync(publisher, leadLost, cancel);
            await publisher.FinishAsync();
        }
        finally
        {
            // If it has failed, this one makes up for it.
            await saving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            saving = Task.CompletedTask;
            await SaveAsync(publisher.Confirmed);
        }

        return true;
    }

    private async Task RelayForATermAsync(
        EventPublisher publisher,
        CancellationToken leadLost,
        CancellationToken cancel
    )
    {
        var term = Stopwatch.StartNew();
        var position = saved;
        while (
            term.Elapsed < Term && !leadLost.IsCancellationRequested && !cancel.IsCancellationRequested && HasBroker()
        )
        {
            var logGrew = Database.LogGrew.Next;
            var shortestWait = Task.Delay(ShortestWait, CancellationToken.None);
            var page = await ReadAsync(position, CancellationToken.None);
            if (leadLost.IsCancellationRequested)
            {
                return;
            }

            await publisher.PublishAsync(page);
            position = page.Position;

            await KeepCursorAsync(publisher.Confirmed);

            if (!page.HasMore)
            {
                // A stop ends the wait, and then the term.
                var more = Signal.WaitAsync(logGrew, SaveEvery, cancel);
                await Task.WhenAll(shortestWait, more).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }

    // Events wait for a save only when too many would be repeated otherwise.
    private async Task KeepCursorAsync(long confirmed)
    {
        var isFarBehind = confirmed - saved >= EventsPerSave;
        if (isFarBehind || (saving.IsCompleted && sinceSave.Elapsed >= SaveEvery))
        {
            await saving;
            saving = SaveAsync(confirmed);
        }

        if (isFarBehind)
        {
            await saving;
        }
    }

    private async Task SaveAsync(long confirmed)
    {
        if (confirmed != saved)
        {
            await Database.SetCounterAsync(CursorOf(settings), confirmed, CancellationToken.None);
            saved = confirmed;
            sinceSave.Restart();
        }
    }

    private async Task<LogPage> ReadAsync(long position, CancellationToken cancel)
    {
        try
        {
            return await log.FollowAsync(position, PageSize, cancel);
        }
        catch (LostCursorException)
        {
            // Retention waits for this cursor, so those events were deleted before this transport was in use.
            return await log.ReadAsync(null, PageSize, EventFilter.All, cancel);
        }
    }
}
