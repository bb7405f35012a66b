using System.Threading.RateLimiting;

namespace DxDecision.Service.Intake;

/// <summary>
/// Limits how far the broker's messages are read ahead of their commit. What is read from a message takes several times
/// its room, so in a flood of large ones most wait as they came.
/// </summary>
internal sealed class ReadAhead : IDisposable
{
    // A few batches of results, at 2 KB each.
    private const int MostKilobytes = 3_000;

    // A larger message counts as this much, so that it neither waits for all the others nor keeps them all out.
    private const int MostOfOne = MostKilobytes / 2;

    private readonly ConcurrencyLimiter limiter = new(
        new()
        {
            PermitLimit = MostKilobytes,
            QueueLimit = int.MaxValue,
            QueueProcessingOrder = QueueProcessingOrder.OldestFirst,
        }
    );

    /// <summary>Room is given in the order in which it was asked for. Disposing of it gives it back.</summary>
    public async Task<IDisposable> TakeRoomAsync(int bytes, CancellationToken cancel) =>
        await limiter.AcquireAsync(Math.Min(1 + (bytes / 1_000), MostOfOne), cancel);

    public void Dispose() => limiter.Dispose();
}
