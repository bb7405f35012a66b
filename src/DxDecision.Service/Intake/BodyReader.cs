using System.Diagnostics.CodeAnalysis;
using System.Threading.RateLimiting;
using DxDecision.Fhir.Bodies;
using DxDecision.Service.Common;
using Microsoft.AspNetCore.Http.Features;

namespace DxDecision.Service.Intake;

/// <summary>
/// Reads request bodies, and bounds how many are in memory at once: many small ones, and few <see cref="LargeBodies"/>.
/// </summary>
internal sealed class BodyReader(LargeBodies large) : IDisposable
{
    private readonly ConcurrencyLimiter any = new(new() { PermitLimit = 256, QueueLimit = 2_000 });

    /// <summary>The room that the body takes is given back when the response ends.</summary>
    [SuppressMessage("Reliability", "CA2000", Justification = "The response disposes of the room.")]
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

        await TakePlaceAsync(context);
        var cancel = context.RequestAborted;
        var input = request.BodyReader;
        using var body = new MemoryStream((int)Math.Min(request.ContentLength ?? 0, LargeBodies.SmallBytes));
        LargeBodies.Room? room = null;
        for (var done = false; !done; )
        {
            var read = room is null ? await input.ReadAsync(cancel) : await room.ReadAsync(input, cancel);
            foreach (var segment in read.Buffer)
            {
                await body.WriteAsync(segment, cancel);
            }

            input.AdvanceTo(read.Buffer.End);
            done = read.IsCompleted;
            if (room is null && LargeBodies.IsLarge(Written(body).Span))
            {
                room = await large.TakeRoomAsync(cancel);
                context.Response.RegisterForDispose(room);
            }
        }

        return Written(body);
    }

    public void Dispose() => any.Dispose();

    private static ReadOnlyMemory<byte> Written(MemoryStream body) => body.GetBuffer().AsMemory(0, (int)body.Length);

    private async Task TakePlaceAsync(HttpContext context)
    {
        var lease = await any.AcquireAsync(1, context.RequestAborted);
        context.Response.RegisterForDispose(lease);
        if (!lease.IsAcquired)
        {
            throw new OutageException("Too many messages are waiting.");
        }
    }
}
