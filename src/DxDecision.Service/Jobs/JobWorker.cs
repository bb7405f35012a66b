using System.Diagnostics.CodeAnalysis;
using DxDecision.Core;
using DxDecision.Service.Common;
using DxDecision.Storage;
using DxDecision.Storage.Model;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Jobs;

/// <summary>A kind of long work. It must be safe to begin again, as after a restart.</summary>
internal interface IJob
{
    string Kind { get; }

    /// <summary>The console's page that shows its result.</summary>
    string PageOf(JobRow job);

    /// <param name="progress">Is told the share that is done, and ends the work if it has been cancelled.</param>
    Task<object> RunAsync(JobRow job, Func<double, Task> progress, CancellationToken cancel);
}

/// <summary>Runs the jobs one at a time, on one replica at a time.</summary>
internal sealed partial class JobWorker(
    JobTable jobs,
    IEnumerable<IJob> kinds,
    Database database,
    ILogger<JobWorker> logger
) : Worker(database, logger)
{
    // A job that takes its process down with it must not do so for ever.
    private const int MostAttempts = 3;

    private static readonly TimeSpan Poll = TimeSpan.FromSeconds(2);

    protected override async Task<bool> StepAsync(CancellationToken cancel)
    {
        var changed = jobs.Changed.Next;
        var hasRun =
            await jobs.NextAsync(cancel) is not null
            && await Database.LeadAsync("jobs", lost => LeadAsync(lost, cancel), cancel);
        if (!hasRun)
        {
            await Signal.WaitAsync(changed, Poll, cancel);
        }

        return true;
    }

    private async Task<bool> LeadAsync(CancellationToken leadLost, CancellationToken stopping)
    {
        if (await jobs.NextAsync(stopping) is not { } job)
        {
            return false;
        }

        using var ended = CancellationTokenSource.CreateLinkedTokenSource(leadLost, stopping);
        if (job.Attempts >= MostAttempts)
        {
            await jobs.EndAsync(
                job.Id,
                JobState.Failed,
                $"It was interrupted {MostAttempts} times. Start it again.",
                stopping
            );
        }
        else if (await RunAsync(job, ended) is var (state, output))
        {
            await jobs.EndAsync(job.Id, state, output, stopping);
        }

        return true;
    }

    // Null when it was cancelled, or is left to be begun again.
    [SuppressMessage("Design", "CA1031", Justification = "One job's failure must not hold up the next.")]
    private async Task<(JobState State, string Output)?> RunAsync(JobRow job, CancellationTokenSource ended)
    {
        async Task NoteAsync(double progress)
        {
            if (!await jobs.NoteProgressAsync(job, progress, ended.Token))
            {
                await ended.CancelAsync();
            }

            ended.Token.ThrowIfCancellationRequested();
        }

        try
        {
            await NoteAsync(0);
            var result = await kinds.Single(kind => kind.Kind == job.Kind).RunAsync(job, NoteAsync, ended.Token);
            return (JobState.Done, DxJson.Write(result));
        }
        catch (Exception) when (ended.IsCancellationRequested)
        {
            return null;
        }
        catch (ApiException refusal)
        {
            return (JobState.Failed, refusal.Message);
        }
        catch (Exception error) when (!Database.IsOutage(error))
        {
            LogFailed(job.Kind, Failures.Redacted(error));
            return (JobState.Failed, "The service itself failed, and its log says where.");
        }
    }

    [LoggerMessage(LogLevel.Error, "A {Kind} failed: {Failure}")]
    private partial void LogFailed(string kind, string failure);
}
