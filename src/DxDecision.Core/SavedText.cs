using System.Diagnostics.CodeAnalysis;
using System.IO.Compression;
using System.Text;

namespace DxDecision.Core;

/// <summary>Undoes how a text was saved or sent, so that its readers need to know only narrow encodings.</summary>
public static class SavedText
{
    public static bool IsGzip(ReadOnlySpan<byte> start) => start is [0x1F, 0x8B, ..];

    /// <summary>The text from its start, unpacked, and in UTF-8 if it was in UTF-16 or UTF-32.</summary>
    /// <param name="open">Gives the bytes from their start, each time that it is called.</param>
    [SuppressMessage(
        "Reliability",
        "CA2000",
        Justification = "Each stream closes the one inside it, and the caller closes the outermost."
    )]
    public static Stream Open(Func<Stream> open)
    {
        var isZipped = IsGzip(Start(open(), 4));
        Stream Unpacked() => isZipped ? new GZipStream(open(), CompressionMode.Decompress) : open();

        return TextDecoder.Wide(Start(Unpacked(), 4)) is { } wide
            ? Encoding.CreateTranscodingStream(Unpacked(), wide, Encoding.UTF8)
            : Unpacked();
    }

    /// <summary>The first bytes of a stream, which is then closed.</summary>
    public static byte[] Start(Stream stream, int length)
    {
        using (stream)
        {
            var start = new byte[length];
            return start[..stream.ReadAtLeast(start, length, throwOnEndOfStream: false)];
        }
    }
}
