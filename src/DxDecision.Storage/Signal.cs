namespace DxDecision.Storage;

/// <summary>
/// Wakes everyone who waits. Take <see cref="Next"/> before looking for work, and no wake-up can be missed.
/// </summary>
public sealed class Signal
{
    private TaskCompletionSource next = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public Task Next => Volatile.Read(ref next).Task;

    /// <summary>Waits for a task taken from <see cref="Next"/>, or until it is time to look again anyway.</summary>
    public static async Task WaitAsync(Task next, TimeSpan atMost, CancellationToken cancel)
    {
        await next.WaitAsync(atMost, cancel).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        cancel.ThrowIfCancellationRequested();
    }

    /// <summary>The same, but never for less than some time.</summary>
    public static Task WaitAsync(Task next, TimeSpan atLeast, TimeSpan atMost, CancellationToken cancel) =>
        Task.WhenAll(Task.Delay(atLeast, cancel), WaitAsync(next, atMost, cancel));

    public void Set() =>
        Interlocked.Exchange(ref next, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();
}
