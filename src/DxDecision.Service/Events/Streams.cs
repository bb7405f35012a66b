using System.Diagnostics;
using System.Text;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Service.Security;
using DxDecision.Storage;
using DxDecision.Storage.Events;

namespace DxDecision.Service.Events;

/// <summary>
/// Holds server-sent event streams open. The framework's writer cannot send a heartbeat comment or an id alone.
/// </summary>
internal sealed class Streams(Database database, Settings settings, KeyRing keys, IHostApplicationLifetime lifetime)
{
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan Poll = TimeSpan.FromSeconds(2);

    // Events that come during it are read together.
    private static readonly TimeSpan ShortestWait = TimeSpan.FromMilliseconds(25);

    // Connecting again shows that a token still holds.
    private static readonly TimeSpan Longest = TimeSpan.FromMinutes(5);
    private int open;

    public int Open => Volatile.Read(ref open);

    /// <param name="step">
    /// Sends what is new, and says whether more is waiting. It runs again whenever the log may have grown.
    /// </param>
    public async Task RunAsync(HttpContext context, Func<Action<string>, CancellationToken, Task<bool>> step)
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(
            context.RequestAborted,
            lifetime.ApplicationStopping
        );
        try
        {
            if (Interlocked.Increment(ref open) > settings.Security.MaxStreams)
            {
                throw new ApiException(
                    StatusCodes.Status429TooManyRequests,
                    $"{settings.Security.MaxStreams} streams are open, which is the limit."
                );
            }

            context.Response.ContentType = "text/event-stream";
            context.Response.Headers["X-Accel-Buffering"] = "no";
            await PumpAsync(context, step, ending.Token);
        }
        catch (Exception error) when (ending.IsCancellationRequested || error is LostCursorException)
        {
            // The client connects again from its last id, and is told then if that no longer holds.
        }
        finally
        {
            Interlocked.Decrement(ref open);
        }
    }

    private async Task PumpAsync(
        HttpContext context,
        Func<Action<string>, CancellationToken, Task<bool>> step,
        CancellationToken cancel
    )
    {
        var age = Stopwatch.StartNew();
        var quiet = Stopwatch.StartNew();
        var text = new StringBuilder("retry: 2000\n\n");
        while (
            !keys.IsClosed
            || (
                context.User.Identity?.Name is not null
                && keys.Renewed(context.User) is not null
                && age.Elapsed < Longest
            )
        )
        {
            var grew = database.LogGrew.Next;
            var more = false;
            try
            {
                more = await step(block => text.Append(block).Append("\n\n"), cancel);
            }
            catch (Exception error) when (!cancel.IsCancellationRequested && database.IsOutage(error))
            {
                // The stream waits the outage out: a browser that met a 503 on connecting again would give up for good.
            }

            if (text.Length > 0 || quiet.Elapsed >= Heartbeat)
            {
                await context.Response.WriteAsync(text.Length > 0 ? text.ToString() : ": heartbeat\n\n", cancel);
                text.Clear();
                quiet.Restart();
            }

            if (!more)
            {
                await Signal.WaitAsync(grew, ShortestWait, Poll, cancel);
            }
        }
    }
}
