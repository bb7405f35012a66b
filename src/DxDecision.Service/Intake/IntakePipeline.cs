using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Threading.Channels;
using DxDecision.Core.Intake;
using DxDecision.Service.Hosting;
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
    ILogger<IntakePipeline> logger
) : BackgroundService
{
    private const int EntriesPerBatch = 500;
    private readonly Channel<Pending> arrivals = Channel.CreateUnbounded<Pending>(new() { SingleReader = true });
    private readonly List<Pending> backlog = [];
    private readonly Dictionary<Task<Exception?>, List<Pending>> running = [];

    /// <summary>Completes once the submission is durable and all that follows from it can be read.</summary>
    /// <param name="waitOutOutage">Keep its place while the database is down, rather than fail with an <see cref="OutageException"/>.</param>
    public Task<IReadOnlyList<EntryOutcome>> SubmitAsync(
        Submission submission,
        bool waitOutOutage,
        CancellationToken cancel
    )
    {
        var pending = new Pending(submission, waitOutOutage, cancel);
        return arrivals.Writer.TryWrite(pending)
            ? pending.Done.Task.WaitAsync(cancel)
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
        for (var wasUp = true; backlog.Count > 0 || await arrivals.Reader.WaitToReadAsync(stoppingToken); )
        {
            TakeArrivals();
            meter.Waiting.Record(backlog.Count);
            while (NextBatch() is [_, ..] batch)
            {
                running.Add(Task.Run(() => CommitAsync(batch, stoppingToken), stoppingToken), batch);
            }

            var finished = await Task.WhenAny(running.Keys);
            var outage = await finished;
            if (outage is not null)
            {
                if (wasUp)
                {
                    LogOutage(outage.Message);
                }

                await Task.WhenAll(running.Keys);
                running.Clear();

                // On a silent link the batch took long to fail. Those who came meanwhile must not wait as long again.
                TakeArrivals();
                backlog
                    .FindAll(pending => !pending.WaitsOutOutage)
                    .ForEach(pending =>
                        pending.Done.TrySetException(new OutageException("The database is unavailable.", outage))
                    );
                await Task.Delay(TimeSpan.FromMilliseconds(500), stoppingToken);
            }

            wasUp = outage is null;
            running.Remove(finished);
            var busy = running.Values.SelectMany(batch => batch).ToHashSet();
            backlog.RemoveAll(pending =>
                (pending.Done.Task.IsCompleted || pending.Cancel.IsCancellationRequested) && !busy.Contains(pending)
            );
            meter.Waiting.Record(backlog.Count);
        }
    }

    private void TakeArrivals()
    {
        while (arrivals.Reader.TryRead(out var arrived))
        {
            backlog.Add(arrived);
        }
    }

    // In a flood a second batch runs beside the first, so that the database and this process work at once. It ends before
    // any resource that the first holds, since between unversioned copies of a resource, arrival decides.
    private List<Pending> NextBatch()
    {
        var (busy, entries) = (running.Values.SelectMany(batch => batch).ToHashSet(), 0);
        var held = busy.SelectMany(pending => pending.Keys).ToHashSet();
        List<Pending> next =
        [
            .. backlog
                .Where(pending => !busy.Contains(pending))
                .TakeWhile(
                    (pending, i) =>
                        !pending.Keys.Any(held.Contains)
                        && ((entries += pending.Submission.Entries.Count) <= EntriesPerBatch || i == 0)
                ),
        ];
        return running.Count == 0 || (running.Count == 1 && entries >= EntriesPerBatch / 2) ? next : [];
    }

    // Gives the outage that stopped it, if any. Any other failure is traced to its message by halving the batch.
    [SuppressMessage("Design", "CA1031", Justification = "The failure is handed to the sender that caused it.")]
    private async Task<Exception?> CommitAsync(List<Pending> batch, CancellationToken cancel)
    {
        try
        {
            // A batch serves many traces, so it links to them instead of lying in one.
            using var span = IntakeMeter.Spans.StartActivity(
                "commit batch",
                ActivityKind.Internal,
                null,
                [new("messages", batch.Count)],
                batch
                    .Where(pending => pending.Trace != default)
                    .Take(128)
                    .Select(pending => new ActivityLink(pending.Trace))
            );
            foreach (
                var (pending, outcomes) in batch.Zip(
                    await writer.CommitAsync(batch.ConvertAll(pending => pending.Submission), cancel)
                )
            )
            {
                meter.Committed(outcomes, pending.Since);
                pending.Done.TrySetResult(outcomes);
            }

            return null;
        }
        catch (Exception error) when (!cancel.IsCancellationRequested)
        {
            if (database.IsOutage(error) || error is StoreException)
            {
                return error;
            }

            if (batch.Count > 1)
            {
                return await CommitAsync(batch[..(batch.Count / 2)], cancel)
                    ?? await CommitAsync(batch[(batch.Count / 2)..], cancel);
            }

            LogFailure(Errors.Redacted(error));
            batch[0].Done.TrySetException(error);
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

    private sealed class Pending(Submission submission, bool waitsOutOutage, CancellationToken cancel)
    {
        public Submission Submission => submission;

        public bool WaitsOutOutage => waitsOutOutage;

        public CancellationToken Cancel => cancel;

        /// <summary>The resources and the sets of facts that it may read or change.</summary>
        public IEnumerable<string> Keys =>
            submission
                .Entries.SelectMany(entry => entry.Keys)
                .Concat(
                    submission
                        .Entries.Select(entry =>
                            entry.Version?.Facts is [var fact] ? fact.Set : entry.Amendment?.Set?.Name
                        )
                        .OfType<string>()
                );

        public long Since { get; } = Stopwatch.GetTimestamp();

        public ActivityContext Trace { get; } = Activity.Current?.Context ?? default;

        public TaskCompletionSource<IReadOnlyList<EntryOutcome>> Done { get; } =
            new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
