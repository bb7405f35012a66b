using DxDecision.Core.Facts;

namespace DxDecision.Hl7.Syntax;

/// <summary>
/// Finds the messages in a stream of any length. Each begins at an MSH, with or without a batch around it.
/// </summary>
internal static class MessageSplitter
{
    private const int HeaderLength = 8;

    // Blank space, the bytes of MLLP in a saved capture, padding, DOS's end of file, and a byte-order mark.
    private static ReadOnlySpan<byte> Filler => [0x20, 0x09, 0x0D, 0x0A, 0x0B, 0x1C, 0x00, 0x1A, 0xEF, 0xBB, 0xBF];

    /// <summary>The bytes begin with the header of a message, a batch or a file.</summary>
    public static bool BeginsWithHeader(ReadOnlySpan<byte> start)
    {
        var text = start.TrimStart(Filler);
        var isNamed = text.StartsWith("MSH"u8) || text.StartsWith("BHS"u8) || text.StartsWith("FHS"u8);
        return isNamed && text.Length > 3 && Notation.IsDelimiter((char)text[3]);
    }

    /// <summary>
    /// Also gives whatever stands before the first message, unless that is only a batch's envelope. A piece over the
    /// limit is cut just past it, so that the reader can refuse it by its length.
    /// </summary>
    public static IEnumerable<byte[]> Split(Stream text, long maxBytes = long.MaxValue)
    {
        var total = 0L;
        var buffer = new byte[4_096];
        var start = 0;
        var filled = 0;
        var searched = 1;
        var isSkipping = false;
        for (var hasEnded = false; !hasEnded; )
        {
            buffer = WithRoom(buffer, start, filled);
            filled -= start;
            searched -= start;
            start = 0;

            var read = text.Read(buffer, filled, buffer.Length - filled);
            filled += read;
            hasEnded = read == 0;
            total += read;
            if (total > maxBytes)
            {
                throw new UnusableException(
                    Reasons.TooLarge,
                    $"The body is over {maxBytes / 1024 / 1024} MB once unpacked. Split it, or use `dxdecision import`."
                );
            }

            // A header that the buffer holds only in part is looked at after the next read.
            var searchable = hasEnded ? filled : filled - HeaderLength;
            while (NextHeader(buffer.AsSpan(0, filled), searched, searchable) is { } header)
            {
                if (!isSkipping && Piece(buffer.AsSpan(start..header)) is { } piece)
                {
                    yield return piece;
                }

                isSkipping = false;
                start = header;
                searched = header + 1;
            }

            searched = Math.Max(searched, searchable);
            if (hasEnded || searched - start > Hl7Limits.MessageBytes)
            {
                if (!isSkipping && Piece(buffer.AsSpan(start..filled)) is { } piece)
                {
                    yield return piece;
                }

                isSkipping = true;
                start = searched - 1;
            }
        }
    }

    // Moves the bytes still in use to the front, into a larger buffer if they fill half of it.
    private static byte[] WithRoom(byte[] buffer, int start, int filled)
    {
        var roomy = (filled - start) * 2 > buffer.Length ? new byte[buffer.Length * 2] : buffer;
        buffer.AsSpan(start..filled).CopyTo(roomy);
        return roomy;
    }

    private static int? NextHeader(ReadOnlySpan<byte> text, int from, int before)
    {
        while (from < before && text[from..].IndexOf("MSH"u8) is var offset and >= 0)
        {
            var at = from + offset;
            if (at < before && IsHeader(text, at))
            {
                return at;
            }

            from = at + 1;
        }

        return null;
    }

    // Files that were joined may have no line end between them. The usual header cannot occur inside a field.
    private static bool IsHeader(ReadOnlySpan<byte> text, int at)
    {
        var startsLine = text[at - 1] is 0x0D or 0x0A or 0x0B or 0x1C or 0x00 or 0xBF;
        var hasDelimiters =
            text[at..] is [_, _, _, var field, var component, ..]
            && field != component
            && Notation.IsDelimiter((char)field)
            && Notation.IsDelimiter((char)component);
        return (startsLine && hasDelimiters) || text[at..].StartsWith(@"MSH|^~\&"u8);
    }

    private static byte[]? Piece(ReadOnlySpan<byte> bytes)
    {
        var text = bytes.TrimStart(Filler);
        while (text is [(byte)'F' or (byte)'B', (byte)'H' or (byte)'T', (byte)'S', ..])
        {
            var lineEnd = text.IndexOfAny("\r\n"u8);
            text = lineEnd < 0 ? [] : text[lineEnd..].TrimStart(Filler);
        }

        return text.IsEmpty ? null : text[..Math.Min(text.Length, Hl7Limits.MessageBytes + 1)].ToArray();
    }
}
