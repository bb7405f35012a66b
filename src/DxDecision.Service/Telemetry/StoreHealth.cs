using System.Diagnostics.CodeAnalysis;
using DxDecision.Storage;

namespace DxDecision.Service.Telemetry;

/// <summary>
/// Whether the store takes writes. A full or read-only store still answers reads, so this goes by what intake met, and
/// by trial writes. The trials need no traffic, which a replica that is not ready does not get.
/// </summary>
internal sealed partial class StoreHealth(Database database, TimeProvider clock, ILogger<StoreHealth> logger)
{
    // A full disk still takes a small row, in a gap or in a log that it reuses. So after a failure a trial needs room.
    private const int BytesAfterFailure = 1024 * 1024;

    private static readonly TimeSpan TrialHolds = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan WaitForTrial = TimeSpan.FromSeconds(2);

    // Twice the Retry-After, so that it stands for as long as a sender keeps being refused.
    private static readonly TimeSpan RefusalHolds = TimeSpan.FromSeconds(10);

    private readonly Lock gate = new();
    private Task trial = Task.CompletedTask;
    private DateTimeOffset? triedAt;
    private bool? hasPassedTrial;
    private bool needsRoom;

    // The last refusal of intake, for as long as no trial has met the fault too.
    private DateTimeOffset? refusedAt;

    /// <summary>The store did not take a batch, through no fault of the messages.</summary>
    public void NoteRefusal()
    {
        lock (gate)
        {
            refusedAt = clock.GetUtcNow();
            needsRoom = true;
        }
    }

    /// <summary>The store took a batch.</summary>
    public void NoteCommit()
    {
        lock (gate)
        {
            refusedAt = null;
        }
    }

    /// <summary>
    /// Costs at most one trial a second, however many ask. A store that is only busy keeps its last verdict.
    /// </summary>
    public async Task<bool> TakesWritesAsync(CancellationToken cancel)
    {
        await CurrentTrialAsync()
            .WaitAsync(WaitForTrial, cancel)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        lock (gate)
        {
            return hasPassedTrial == true && !IsWithin(RefusalHolds, refusedAt);
        }
    }

    private Task CurrentTrialAsync()
    {
        lock (gate)
        {
            if (trial.IsCompleted && !IsWithin(TrialHolds, triedAt))
            {
                var bytes = needsRoom ? BytesAfterFailure : 0;
                needsRoom = false;

                // SQLite waits for its lock on the caller's thread.
                trial = Task.Run(() => TryWriteAsync(bytes));
            }

            return trial;
        }
    }

    [SuppressMessage("Design", "CA1031", Justification = "Whatever the cause, the store did not take the write.")]
    private async Task TryWriteAsync(int bytes)
    {
        try
        {
            await TrialWrite.RunAsync(database, bytes, CancellationToken.None);
            NoteTrial(failure: null);
        }
        catch (Exception error)
        {
            NoteTrial(error);
        }
    }

    private void NoteTrial(Exception? failure)
    {
        lock (gate)
        {
            if (failure is not null && hasPassedTrial != false)
            {
                LogFailure(failure.Message);
            }

            triedAt = clock.GetUtcNow();
            hasPassedTrial = failure is null;
            if (failure is not null)
            {
                // Trials can see this fault, so the first that passes shows that it is over.
                refusedAt = null;
                needsRoom = true;
            }
        }
    }

    // The clock may have been set back since.
    private bool IsWithin(TimeSpan period, DateTimeOffset? since) =>
        since is { } then && (clock.GetUtcNow() - then).Duration() < period;

    [LoggerMessage(LogLevel.Warning, "The database takes no writes, so this replica is not ready: {Cause}")]
    private partial void LogFailure(string cause);
}
