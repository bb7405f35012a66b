using System.Buffers;

namespace DxDecision.Hl7;

/// <param name="Content">Of a frame that is too large, only its beginning.</param>
public sealed record MllpFrame(ReadOnlyMemory<byte> Content, bool IsTooLarge);

/// <summary>
/// Finds MLLP's frames in the bytes of one connection: 0x0B, the message, then 0x1C 0x0D. A read may hold part of a
/// frame or several. Bytes between frames are ignored.
/// </summary>
public sealed class MllpFramer(int maxFrameBytes)
{
    private const byte StartByte = 0x0B;
    private const byte EndByte = 0x1C;
    private const int KeptOfTooLarge = 4_096;

    private ArrayBufferWriter<byte> content = new();
    private bool isTooLarge;
    private bool followsEndByte;

    /// <summary>A frame has begun and has not ended.</summary>
    public bool IsInFrame { get; private set; }

    /// <summary>What it holds of the frame that has begun.</summary>
    public ReadOnlySpan<byte> Unfinished => content.WrittenSpan;

    public static byte[] Wrap(ReadOnlySpan<byte> message) => [StartByte, .. message, EndByte, (byte)'\r'];

    /// <summary>
    /// The frames that these bytes complete. One that is too large is given as soon as it is, and its rest is skipped.
    /// </summary>
    public IReadOnlyList<MllpFrame> Take(ReadOnlySpan<byte> bytes)
    {
        List<MllpFrame> frames = [];
        while (!bytes.IsEmpty)
        {
            var used = IsInFrame ? ReadContent(bytes, frames) : SkipToStart(bytes);
            bytes = bytes[used..];
        }

        return frames;
    }

    private int SkipToStart(ReadOnlySpan<byte> bytes)
    {
        var start = bytes.IndexOf(StartByte);
        IsInFrame = start >= 0;
        return IsInFrame ? start + 1 : bytes.Length;
    }

    private int ReadContent(ReadOnlySpan<byte> bytes, List<MllpFrame> frames)
    {
        if (followsEndByte)
        {
            followsEndByte = false;
            if (bytes[0] is (byte)'\r' or (byte)'\n')
            {
                End(frames);
                return 1;
            }

            // It was part of a text, so the message has not ended.
            Keep([EndByte], frames);
        }

        var end = bytes.IndexOf(EndByte);
        followsEndByte = end >= 0;
        Keep(followsEndByte ? bytes[..end] : bytes, frames);
        return followsEndByte ? end + 1 : bytes.Length;
    }

    private void Keep(ReadOnlySpan<byte> bytes, List<MllpFrame> frames)
    {
        if (isTooLarge)
        {
            return;
        }

        content.Write(bytes);
        isTooLarge = content.WrittenCount > maxFrameBytes;
        if (isTooLarge)
        {
            frames.Add(
                new(content.WrittenSpan[..Math.Min(content.WrittenCount, KeptOfTooLarge)].ToArray(), IsTooLarge: true)
            );
            content = new();
        }
    }

    private void End(List<MllpFrame> frames)
    {
        // A sender that gave up on a frame and began again has no answer coming for the first, which may be cut
        // anywhere.
        var restart = content.WrittenSpan.LastIndexOf("\vMSH"u8);
        var whole = content.WrittenMemory[(restart + 1)..];
        var isKeepAlive = whole.Span.Trim(" \r\n\0"u8).IsEmpty;
        if (!isKeepAlive)
        {
            frames.Add(new(whole, IsTooLarge: false));
        }

        content = new();
        isTooLarge = false;
        IsInFrame = false;
    }
}
