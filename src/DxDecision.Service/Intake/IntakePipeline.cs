using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Threading.Channels;
using DxDecision.Core;
using DxDecision.Core.Intake;
using DxDecision.Service.Common;
using DxDecision.Service.Telemetry;
using DxDecision.Storage;
using DxDecision.Storage.Batches;

namespace DxDecision.Service.Intake;

/// <summary>
/// The one way in for all doors. What arrives while a batch is being committed makes up the next, so a lone message
/// waits for nothing and a flood goes in bulk. The queue is bounded by the doors: each limits what it has in flight.
/// </summary>
internal sealed partial class IntakePipeline(
    BatchWriter writer,
    Database database,
    IntakeMeter meter,
    StoreHealth health,
    ILogger<IntakePipeline> logger
) : BackgroundService
{
    private static readonly TimeSpan RestAfterOutage = TimeSpan.FromMilliseconds(500);

    private readonly Channel<PendingMessage> arrivals = Channel.CreateUnbounded<PendingMessage>(
        new() { SingleReader = true }
    );
    private readonly Backlog backlog = new();

    // Each task gives the outage that stopped its batch, if any.
    private readonly Dictionary<Task<Exception?>, List<PendingMessage>> running = [];
    private bool isInOutage;

    /// <summary>Completes once the submission is durable and all that follows from it can be read.</summary>
    /// <param name="waitOutOutage">
    /// Keep its place while the database is down, rather than fail with an <see cref="OutageException"/>.
    /// </param>
    public Task<IReadOnlyList<EntryOutcome>> SubmitAsync(
        Submission submission,
        bool waitOutOutage,
        CancellationToken cancel
    )
    {
        var pending = new PendingMessage(submission, waitOutOutage, cancel);
        return arrivals.Writer.TryWrite(pending)
            ? pending.Answer.Task.WaitAsync(cancel)
            : Task.FromException<IReadOnlyList<EntryOutcome>>(new OutageException("The service is stopping."));
    }

    /// <summary>The doors have closed by now. What they let in is committed, for as long as the host allows.</summary>
    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        arrivals.Writer.TryComplete();
        await (ExecuteTask ?? Task.CompletedTask)
            .WaitAsync(cancellationToken)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await base.StopAsync(cancellationToken);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (backlog.Count > 0 || await arrivals.Reader.WaitToReadAsync(stoppingToken))
        {
            TakeArrivals();
            meter.Waiting.Record(backlog.Count);
            BeginBatches(stoppingToken);

            var finished = await Task.WhenAny(running.Keys);
            if (await finished is { } outage)
            {
                await WaitOutAsync(outage, stoppingToken);
            }
            else
            {
                isInOutage = false;
                backlog.EndBatch(running[finished]);
                running.Remove(finished);
            }

            backlog.RemoveThoseOver();
            meter.Waiting.Record(backlog.Count);
        }
    }

    // A batch serves many traces, so it links to them instead of lying in one.
    private static Activity? StartSpan(List<PendingMessage> batch)
    {
        const int MostLinks = 128;
        var links = batch
            .Where(message => message.Trace != default)
            .Take(MostLinks)
            .Select(message => new ActivityLink(message.Trace));
        return IntakeMeter.Spans.StartActivity(
            "commit batch",
            ActivityKind.Internal,
            null,
            [new("messages", batch.Count)],
            links
        );
    }

    private void TakeArrivals()
    {
        while (arrivals.Reader.TryRead(out var arrived))
        {
            backlog.Add(arrived);
        }
    }

    private void BeginBatches(CancellationToken cancel)
    {
        while (backlog.BeginBatch() is { } batch)
        {
            // Handing a batch to another thread costs time, and gains some only if there is more to do meanwhile.
            var isAlone = running.Count == 0 && !backlog.HasWaiting;
            var committing = isAlone ? CommitAsync(batch, cancel) : Task.Run(() => CommitAsync(batch, cancel), cancel);
            running.Add(committing, batch);
        }
    }

    private async Task WaitOutAsync(Exception outage, CancellationToken cancel)
    {
        if (!isInOutage)
        {
            LogOutage(outage.Message);
            isInOutage = true;
        }

        await Task.WhenAll(running.Keys);
        foreach (var batch in running.Values)
        {
            backlog.EndBatch(batch);
        }

        running.Clear();

        // On a silent link the batch took long to fail. Those who came meanwhile must not wait as long again.
        TakeArrivals();
        foreach (var message in backlog.Messages.Where(message => !message.WaitsOutOutage))
        {
            message.Answer.TrySetException(new OutageException("The database is unavailable.", outage));
        }

        await Task.Delay(RestAfterOutage, cancel);
    }

    // Gives the outage that stopped it, if any. Any other failure is traced to its message by halving the batch.
    [SuppressMessage("Design", "CA1031", Justification = "The failure is handed to the sender that caused it.")]
    private async Task<Exception?> CommitAsync(List<PendingMessage> batch, CancellationToken cancel)
    {
        try
        {
            using var span = StartSpan(batch);
            var outcomes = await writer.CommitAsync(batch.ConvertAll(message => message.Submission), cancel);
            health.NoteCommit();
            foreach (var (message, own) in batch.Zip(outcomes))
            {
                meter.Committed(own, message.Since);
                message.Answer.TrySetResult(own);
            }

            return null;
        }
        catch (Exception error) when (!cancel.IsCancellationRequested)
        {
            if (database.IsOutage(error) || error is StoreException)
            {
                health.NoteRefusal();
                return error;
            }

            if (batch.Count > 1)
            {
                var half = batch.Count / 2;
                return await CommitAsync(batch[..half], cancel) ?? await CommitAsync(batch[half..], cancel);
            }

            LogFailure(Failures.Redacted(error));
            batch[0].Answer.TrySetException(error);
            return null;
        }
    }

    [LoggerMessage(
        LogLevel.Warning,
        "The database is unavailable; broker messages wait and HTTP senders get 503: {Cause}"
    )]
    private partial void LogOutage(string cause);

    [LoggerMessage(LogLevel.Error, "A message could not be committed: {Failure}")]
    private partial void LogFailure(string failure);
}
