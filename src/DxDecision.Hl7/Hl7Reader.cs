using System.Runtime.InteropServices;
using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Hl7.Segments;
using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7;

/// <summary>Reads one sender's HL7 v2 into intake entries. Bad input gives a refusal, never an exception.</summary>
public sealed class Hl7Reader(ReadSettings reading, Hl7Settings settings)
{
    private const int BytesToRecognise = 256;

    public string Source => reading.Source;

    public Hl7Settings Settings => settings;

    /// <summary>The body is HL7 v2 and no other format, however it is packed.</summary>
    public static bool Recognises(ReadOnlyMemory<byte> body) =>
        body.Span is not [(byte)'{' or (byte)'<', ..] && Recognises(() => Open(body));

    /// <summary>A body that will not be read. It keeps its header, if it has one, so that it can be answered.</summary>
    public static Hl7Message Refuse(Problem problem, ReadOnlyMemory<byte> body) => Hl7Message.Refused(problem, body, 0);

    /// <summary>The messages of a frame, a request or a broker message: at least one.</summary>
    public IReadOnlyList<Hl7Message> Read(ReadOnlyMemory<byte> body)
    {
        try
        {
            var pieces = SplitWithinLimits(body);
            return pieces.Count == 0
                ? [Refuse(new(Reasons.Unparsable, "There is no MSH segment."), body)]
                : [.. pieces.Select((piece, slot) => Read(piece, slot))];
        }
        catch (InvalidDataException error)
        {
            return [Refuse(Damaged(error), body)];
        }
        catch (UnusableException error)
        {
            return [Refuse(error.Problem, body)];
        }
    }

    /// <summary>
    /// The ids of the patients whom one message is about, even if the rest of it cannot be used. Null if any part may
    /// be about someone else.
    /// </summary>
    public IReadOnlyCollection<string>? PatientsIn(byte[] message)
    {
        if (SegmentParser.Header(message) is not { } header)
        {
            return null;
        }

        try
        {
            var context = new MessageContext(header, message, reading, settings);
            return MessageReader.Patients(context, SegmentParser.Body(message, header.Notation));
        }
        catch (UnusableException)
        {
            return null;
        }
    }

    internal static bool Recognises(Func<Stream> open)
    {
        try
        {
            using var text = SavedText.Open(open);
            return MessageSplitter.BeginsWithHeader(SavedText.Start(text, BytesToRecognise));
        }
        catch (InvalidDataException)
        {
            return false;
        }
    }

    internal static Problem Damaged(InvalidDataException error) =>
        new(Reasons.Unparsable, $"The gzip data is damaged or cut short: {error.Message}");

    internal Hl7Message Read(byte[] message, int slot)
    {
        if (message.Length > Hl7Limits.MessageBytes)
        {
            var tooLarge = new Problem(
                Reasons.TooLarge,
                $"A message may have {Hl7Limits.MessageBytes / 1024 / 1024} MB."
            );
            return Hl7Message.Refused(tooLarge, message, slot);
        }

        if (SegmentParser.Header(message) is not { } header)
        {
            var noHeader = new Problem(Reasons.Unparsable, "It does not begin with an MSH segment and its delimiters.");
            return Hl7Message.Refused(noHeader, message, slot);
        }

        try
        {
            var context = new MessageContext(header, message, reading, settings);
            return new(header, slot, MessageReader.Read(context, SegmentParser.Body(message, header.Notation)));
        }
        catch (UnusableException error)
        {
            return Hl7Message.Refused(error.Problem, message, slot);
        }
    }

    private static List<byte[]> SplitWithinLimits(ReadOnlyMemory<byte> body)
    {
        using var text = SavedText.Open(() => Open(body));
        var pieces = MessageSplitter.Split(text, Hl7Limits.BodyBytes).Take(Hl7Limits.Messages + 1).ToList();
        return pieces.Count > Hl7Limits.Messages
            ? throw new UnusableException(
                Reasons.TooLarge,
                $"A body may hold {Hl7Limits.Messages:N0} messages. Split it, or use `dxdecision import`."
            )
            : pieces;
    }

    private static MemoryStream Open(ReadOnlyMemory<byte> body) =>
        MemoryMarshal.TryGetArray(body, out var bytes) && bytes.Array is { } array
            ? new(array, bytes.Offset, bytes.Count, writable: false)
            : new(body.ToArray(), writable: false);
}
