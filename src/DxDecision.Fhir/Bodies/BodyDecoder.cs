using System.IO.Compression;
using System.Text;
using DxDecision.Core;

namespace DxDecision.Fhir.Bodies;

/// <summary>Takes a body as it was sent or saved, to plain UTF-8.</summary>
internal static class BodyDecoder
{
    public static ReadOnlyMemory<byte> Decode(ReadOnlyMemory<byte> body, string? charset = null)
    {
        body = SavedText.IsGzip(body.Span) ? Unzip(body) : body;
        if (body.Length > FhirLimits.BodyBytes)
        {
            throw UnreadableException.TooLarge(
                $"The body is over {FhirLimits.BodyBytes / 1024 / 1024} MB, as sent or unpacked. "
                    + "Split it, or use `dxdecision import`."
            );
        }

        var encoding = TextDecoder.Detect(body.Span, charset);
        body = encoding is null ? body : Encoding.UTF8.GetBytes(encoding.GetString(body.Span));
        return WithoutMark(body);
    }

    /// <summary>Without byte-order marks and blank space at either end, or the end-of-file mark of DOS.</summary>
    public static ReadOnlyMemory<byte> WithoutMark(ReadOnlyMemory<byte> text)
    {
        for (
            text = text.Trim(" \t\r\n\0\u001a"u8);
            text.Span.StartsWith(Encoding.UTF8.Preamble);
            text = text.TrimStart(" \t\r\n"u8)
        )
        {
            text = text[3..];
        }

        return text;
    }

    /// <summary>Reads until the stream ends or more than the limit has been read.</summary>
    public static ReadOnlyMemory<byte> ReadUpToLimit(Stream stream)
    {
        using var buffer = new MemoryStream();
        var block = new byte[81920];
        for (int count; buffer.Length <= FhirLimits.BodyBytes && (count = stream.Read(block)) > 0; )
        {
            buffer.Write(block, 0, count);
        }

        return buffer.GetBuffer().AsMemory(0, (int)buffer.Length);
    }

    private static ReadOnlyMemory<byte> Unzip(ReadOnlyMemory<byte> body)
    {
        try
        {
            using var unzipped = new GZipStream(new MemoryStream(body.ToArray()), CompressionMode.Decompress);
            return ReadUpToLimit(unzipped);
        }
        catch (InvalidDataException error)
        {
            throw new UnreadableException($"The gzip data is damaged or cut short: {error.Message}");
        }
    }
}
