using System.Text;
using DxDecision.Core.Facts;

namespace DxDecision.Hl7.Syntax;

/// <summary>Cuts the bytes of one message into segments.</summary>
internal static class SegmentParser
{
    private const int HeaderBytes = 4_096;

    // Blank space, the bytes of MLLP in a saved capture, padding, DOS's end of file, and a byte-order mark.
    private static readonly char[] Filler = [' ', '\t', '\v', '\x1C', '\0', '\x1A', '\uFEFF'];

    /// <summary>The MSH segment that the bytes begin with; null if they begin with none.</summary>
    public static Segment? Header(ReadOnlySpan<byte> message)
    {
        var start = message[..Math.Min(message.Length, HeaderBytes)];
        var line = start.IndexOfAny("\r\n"u8) is var end and >= 0 ? start[..end] : start;

        // The character set is named inside the header, in letters that every set writes alike.
        var declared = Header(line, Encoding.Latin1)?[18].Text;
        return Header(line, Charsets.Of(message, declared));
    }

    /// <summary>The segments after the header. They may end in CR, LF or both.</summary>
    public static List<Segment> Body(ReadOnlySpan<byte> message, Notation notation)
    {
        var lines = notation
            .Encoding.GetString(message)
            .Split(['\r', '\n'], Hl7Limits.Segments + 1, StringSplitOptions.RemoveEmptyEntries);
        if (lines.Length > Hl7Limits.Segments)
        {
            throw new UnusableException(Reasons.TooLarge, $"A message may have {Hl7Limits.Segments:N0} segments.");
        }

        // A line that starts no segment follows a line break inside a text, which the sender did not escape.
        List<List<string>> pieces = [];
        foreach (var line in lines.Select(line => line.Trim(Filler)).Where(line => line.Length > 0))
        {
            if (pieces.Count == 0 || StartsSegment(line, notation))
            {
                pieces.Add([]);
            }

            pieces[^1].Add(line);
        }

        return [.. pieces.Skip(1).Select(parts => new Segment(string.Join(' ', parts), notation))];
    }

    private static Segment? Header(ReadOnlySpan<byte> line, Encoding encoding)
    {
        var text = encoding.GetString(line).Trim(Filler);
        return Notation.Of(text, encoding) is { } notation ? new(text, notation) : null;
    }

    private static bool StartsSegment(string line, Notation notation)
    {
        var hasName =
            line.Length >= 3
            && char.IsAsciiLetterUpper(line[0])
            && line[1..3].All(c => char.IsAsciiLetterUpper(c) || char.IsAsciiDigit(c));
        return hasName && (line.Length == 3 || line[3] == notation.Field);
    }
}
