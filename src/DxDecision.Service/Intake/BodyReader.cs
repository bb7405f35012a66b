using System.Threading.RateLimiting;
using DxDecision.Fhir.Bodies;
using DxDecision.Service.Common;
using Microsoft.AspNetCore.Http.Features;

namespace DxDecision.Service.Intake;

/// <summary>
/// Reads request bodies, and bounds how many are in memory at once: many small ones, or two that may be large.
/// </summary>
internal sealed class BodyReader : IDisposable
{
    private const int SmallBytes = 256 * 1024;
    private const int LargeAtOnce = 2;
    private readonly ConcurrencyLimiter any = new(new() { PermitLimit = 256, QueueLimit = 2_000 });
    private readonly ConcurrencyLimiter large = new(new() { PermitLimit = LargeAtOnce, QueueLimit = 256 });

    /// <summary>How many large bodies have room, and how many wait for it.</summary>
    public (long Held, long Waiting) Large =>
        large.GetStatistics() is { } now
            ? (LargeAtOnce - now.CurrentAvailablePermits, now.CurrentQueuedCount)
            : default;

    /// <summary>The room that the body takes is given back when the response ends.</summary>
    public async Task<ReadOnlyMemory<byte>> ReadAsync(HttpContext context)
    {
        var request = context.Request;
        if ($"{request.Headers.ContentEncoding}".ToLowerInvariant() is not ("" or "identity" or "gzip" or "x-gzip"))
        {
            throw new ApiException(
                StatusCodes.Status415UnsupportedMediaType,
                "The only Content-Encoding that is read is gzip."
            );
        }

        if (context.Features.Get<IHttpMaxRequestBodySizeFeature>() is { IsReadOnly: false } limit)
        {
            limit.MaxRequestBodySize = FhirLimits.BodyBytes;
        }

        await TakeAsync(any, context);
        using var body = new MemoryStream((int)Math.Min(request.ContentLength ?? 0, SmallBytes));
        var isLarge = false;
        for (var done = false; !done; )
        {
            var read = await request.BodyReader.ReadAsync(context.RequestAborted);
            foreach (var segment in read.Buffer)
            {
                await body.WriteAsync(segment, context.RequestAborted);
            }

            request.BodyReader.AdvanceTo(read.Buffer.End);
            done = read.IsCompleted;
            if (!isLarge && (body.Length > SmallBytes || (body.Length > 2_000 && body.GetBuffer() is [0x1F, 0x8B, ..])))
            {
                isLarge = true;
                await TakeAsync(large, context);
            }
        }

        return body.GetBuffer().AsMemory(0, (int)body.Length);
    }

    public void Dispose()
    {
        any.Dispose();
        large.Dispose();
    }

    private static async Task TakeAsync(ConcurrencyLimiter limiter, HttpContext context)
    {
        var lease = await limiter.AcquireAsync(1, context.RequestAborted);
        context.Response.RegisterForDispose(lease);
        if (!lease.IsAcquired)
        {
            throw new OutageException("Too many messages are waiting.");
        }
    }
}
