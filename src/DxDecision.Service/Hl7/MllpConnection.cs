using DxDecision.Core.Facts;
using DxDecision.Hl7;
using DxDecision.Hl7.Segments;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Service.Intake;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Connections.Features;

namespace DxDecision.Service.Hl7;

/// <summary>Serves one sender: a frame at a time, in order, each answered once it is durable.</summary>
internal sealed partial class MllpConnection(
    ConnectionContext connection,
    MllpEndpoint endpoint,
    Hl7Door door,
    LargeBodies large,
    TimeProvider clock,
    ILogger logger
)
{
    private readonly MllpFramer framer = new(endpoint.Settings.MaxFrameBytes);
    private readonly TimeSpan patience = TimeSpan.FromSeconds(endpoint.Settings.FrameSeconds);
    private LargeBodies.Room? room;
    private long? frameBegan;
    private bool hasHeard;

    private AnswerMode Answers => endpoint.Reader.Settings.Answers;

    public async Task RunAsync()
    {
        var stopping = connection.Features.Get<IConnectionLifetimeNotificationFeature>()?.ConnectionClosedRequested
            ?? default;
        try
        {
            for (var isOpen = true; isOpen && !stopping.IsCancellationRequested; )
            {
                isOpen = await ReadAndAnswerAsync(stopping);
            }
        }
        catch (OperationCanceledException error)
            when (!stopping.IsCancellationRequested && error is not ConnectionAbortedException)
        {
            LogClosed(
                logger,
                endpoint.Name,
                "a frame stayed half-sent, or an answer unread, for longer than FrameSeconds"
            );
        }
        catch (OutageException outage)
        {
            LogClosed(logger, endpoint.Name, $"the sender must try again. {outage.Message}");
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            // The sender has gone, or the service is stopping. What was not answered will be sent again.
        }
        finally
        {
            GiveRoomBack();
        }
    }

    // Any web page can make its visitor's browser send an HTTP request to this port, with a frame in its body.
    private static string? WrongProtocol(ReadOnlySpan<byte> start) =>
        start switch
        {
            [0x16, 0x03, ..] => "the sender speaks TLS, but the listener has no Tls:CertificateFile",
            [(byte)'M', (byte)'S', (byte)'H', ..] => "the sender writes messages without MLLP's frames",
            _ when start.IndexOf((byte)0x0B) is var frame
                    && start[..(frame < 0 ? start.Length : frame)].IndexOf(" /"u8) is > 2 and < 8 =>
                "the sender speaks HTTP, which belongs at /hl7",
            _ => null,
        };

    // The frames are let go of on return, so that a quiet connection holds none. False once the sender has closed.
    private async Task<bool> ReadAndAnswerAsync(CancellationToken stopping)
    {
        await FitRoomAsync(LargeBodies.IsLarge(framer.Unfinished), stopping);
        var (frames, isOpen) = await ReadAsync(stopping);
        foreach (var frame in frames)
        {
            await FitRoomAsync(LargeBodies.IsLarge(frame.Content.Span), stopping);
            var answers = await AnswersToAsync(frame);
            GiveRoomBack();
            await WriteAsync(answers);
        }

        return isOpen;
    }

    private async Task FitRoomAsync(bool isLarge, CancellationToken stopping)
    {
        if (!isLarge)
        {
            GiveRoomBack();
        }
        else if (room is null)
        {
            var asked = clock.GetTimestamp();
            room = await large.TakeRoomAsync(stopping);

            // The wait is not the sender's fault, so it does not count against FrameSeconds.
            frameBegan += clock.GetTimestamp() - asked;
        }
    }

    private void GiveRoomBack()
    {
        room?.Dispose();
        room = null;
    }

    private async Task<(List<MllpFrame> Frames, bool IsOpen)> ReadAsync(CancellationToken stopping)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        if (framer.IsInFrame)
        {
            frameBegan ??= clock.GetTimestamp();
            var left = patience - clock.GetElapsedTime(frameBegan.Value);
            deadline.CancelAfter(left > TimeSpan.Zero ? left : throw new OperationCanceledException());
        }

        var input = connection.Transport.Input;
        var read = room is null ? await input.ReadAsync(deadline.Token) : await room.ReadAsync(input, deadline.Token);
        if (!hasHeard && WrongProtocol(read.Buffer.FirstSpan) is { } mistake)
        {
            LogClosed(logger, endpoint.Name, mistake);
            return ([], false);
        }

        hasHeard = true;
        List<MllpFrame> frames = [];
        foreach (var bytes in read.Buffer)
        {
            frames.AddRange(framer.Take(bytes.Span));
        }

        input.AdvanceTo(read.Buffer.End);
        if (frames.Count > 0 || !framer.IsInFrame)
        {
            frameBegan = null;
        }

        return (frames, !read.IsCompleted);
    }

    // A frame that has arrived is committed even if its sender leaves, since some send without waiting for an answer.
    private async Task<List<IReadOnlyList<byte[]>>> AnswersToAsync(MllpFrame frame)
    {
        var reader = endpoint.Reader;
        try
        {
            var receipt = frame.IsTooLarge
                ? await door.RefuseAsync(reader.Source, TooLarge(), HeaderOf(frame), CancellationToken.None)
                : await door.TakeAsync(reader, frame.Content, CancellationToken.None);
            return [.. receipt.Answers(Answers, clock.GetUtcNow())];
        }
        catch (OutageException outage) when (endpoint.Settings.OnOutage == OutageAnswer.Reject)
        {
            var now = clock.GetUtcNow();
            return
            [
                .. reader
                    .Read(frame.Content)
                    .Select(message => new Acknowledgements(message, Answers, now).OfOutage(outage.Message)),
            ];
        }
    }

    private Problem TooLarge() =>
        new(
            Reasons.TooLarge,
            $"The frame is over {endpoint.Settings.MaxFrameBytes:N0} bytes. Only its header is kept. "
                + "Send it again without its documents."
        );

    // More than the header would be a message cut short, which a replay could take for a whole one.
    private static ReadOnlyMemory<byte> HeaderOf(MllpFrame frame) =>
        frame.Content.Span.IndexOfAny("\r\n"u8) is var end and >= 0 ? frame.Content[..end] : frame.Content;

    // The first answers to a frame's messages share one frame, as do the second ones. Some clients read only once.
    private async Task WriteAsync(List<IReadOnlyList<byte[]>> answers)
    {
        var output = connection.Transport.Output;
        var rounds = answers.SelectMany(own => own.Index()).GroupBy(answer => answer.Index, answer => answer.Item);
        foreach (var round in rounds)
        {
            using var deadline = new CancellationTokenSource(patience);
            await output.WriteAsync(MllpFramer.Wrap([.. round.SelectMany(answer => answer)]), deadline.Token);
        }
    }

    [LoggerMessage(LogLevel.Warning, "The MLLP listener {Name} closed a connection: {Cause}")]
    private static partial void LogClosed(ILogger logger, string name, string cause);
}
