using System.IO.Pipelines;
using System.Threading.RateLimiting;
using DxDecision.Core;
using DxDecision.Service.Common;

namespace DxDecision.Service.Intake;

/// <summary>
/// Room for the large bodies of HTTP and MLLP, which take many times their size to read. Two have room at once, and
/// the others wait in order, unread. A body gets all its room at once, so half-read ones never wait for each other.
/// </summary>
internal sealed class LargeBodies(TimeProvider clock) : IDisposable
{
    /// <summary>A body of up to this size needs no room, unless it is packed.</summary>
    public const int SmallBytes = 256 * 1024;

    private const int SmallGzipBytes = 2_000;
    private const int AtOnce = 2;

    /// <summary>How often a body that has room, and of which nothing comes, looks whether others wait.</summary>
    public static readonly TimeSpan LookEvery = TimeSpan.FromMilliseconds(250);

    private readonly ConcurrencyLimiter limiter = new(new() { PermitLimit = AtOnce, QueueLimit = 256 });

    /// <summary>How many bodies have room, and how many wait for it.</summary>
    public (long Held, long Waiting) Count =>
        limiter.GetStatistics() is { } now ? (AtOnce - now.CurrentAvailablePermits, now.CurrentQueuedCount) : default;

    /// <param name="body">All of it, or as much as has come.</param>
    public static bool IsLarge(ReadOnlySpan<byte> body) =>
        body.Length > (SavedText.IsGzip(body) ? SmallGzipBytes : SmallBytes);

    /// <exception cref="OutageException">The line is full.</exception>
    public async Task<Room> TakeRoomAsync(CancellationToken cancel)
    {
        var lease = await limiter.AcquireAsync(1, cancel);
        return lease.IsAcquired ? new(this, lease, clock) : throw new OutageException("Too many messages are waiting.");
    }

    public void Dispose() => limiter.Dispose();

    /// <summary>One body's room. Disposing of it gives it back.</summary>
    internal sealed class Room(LargeBodies all, RateLimitLease lease, TimeProvider clock) : IDisposable
    {
        // While others wait, a sender must bring this much in this time.
        private const int StepBytes = 256 * 1024;
        private static readonly TimeSpan StepTime = TimeSpan.FromSeconds(5);

        private DateTimeOffset stepBegan = clock.GetUtcNow();
        private long bytesOfStep;

        private bool HoldsOthersUp => clock.GetUtcNow() - stepBegan > StepTime && all.Count.Waiting > 0;

        /// <summary>Reads more of the body. The caller consumes all that it is given.</summary>
        /// <exception cref="OutageException">The sender is too slow, and must give way to those who wait.</exception>
        public async Task<ReadResult> ReadAsync(PipeReader input, CancellationToken cancel)
        {
            while (!HoldsOthersUp)
            {
                var read = await ReadBrieflyAsync(input, cancel);
                NoteProgress(read.Buffer.Length);
                if (!read.Buffer.IsEmpty || read.IsCompleted)
                {
                    return read;
                }

                input.AdvanceTo(read.Buffer.End);
            }

            throw new OutageException("A large message came too slowly while others were waiting.");
        }

        public void Dispose() => lease.Dispose();

        // Gives an empty read if nothing comes for a moment.
        private async Task<ReadResult> ReadBrieflyAsync(PipeReader input, CancellationToken cancel)
        {
            await using var timer = clock.CreateTimer(
                _ => input.CancelPendingRead(),
                null,
                LookEvery,
                Timeout.InfiniteTimeSpan
            );
            return await input.ReadAsync(cancel);
        }

        private void NoteProgress(long bytes)
        {
            bytesOfStep += bytes;
            if (bytesOfStep >= StepBytes)
            {
                stepBegan = clock.GetUtcNow();
                bytesOfStep = 0;
            }
        }
    }
}
