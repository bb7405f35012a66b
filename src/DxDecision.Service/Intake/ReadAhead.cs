using System.Buffers.Binary;
using System.Threading.RateLimiting;
using DxDecision.Core;

namespace DxDecision.Service.Intake;

/// <summary>
/// Limits how far the broker's messages are read ahead of their commit. What is read from a message is several times
/// its size, so in a flood of large ones most wait as they came.
/// </summary>
internal sealed class ReadAhead : IDisposable
{
    // Three batches of single results, if each is under 2 KB.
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

    /// <summary>How much room is taken, and how much is waited for.</summary>
    public (long Taken, long Wanted) Kilobytes =>
        limiter.GetStatistics() is { } now
            ? (MostKilobytes - now.CurrentAvailablePermits, now.CurrentQueuedCount)
            : default;

    /// <summary>Room is given in the order in which it was asked for. Disposing of it gives it back.</summary>
    public async Task<IDisposable> TakeRoomAsync(ReadOnlyMemory<byte> body, CancellationToken cancel)
    {
        var kilobytes = 1 + (UnpackedBytes(body.Span) / 1_000);
        return await limiter.AcquireAsync((int)Math.Min(kilobytes, MostOfOne), cancel);
    }

    public void Dispose() => limiter.Dispose();

    // A gzip file ends with the length of its content (RFC 1952).
    private static long UnpackedBytes(ReadOnlySpan<byte> body) =>
        SavedText.IsGzip(body) && body.Length > sizeof(uint)
            ? Math.Max(body.Length, BinaryPrimitives.ReadUInt32LittleEndian(body[^sizeof(uint)..]))
            : body.Length;
}
