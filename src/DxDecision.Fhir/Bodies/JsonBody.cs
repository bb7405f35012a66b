using System.Text.Json;
using DxDecision.Core.Facts;

namespace DxDecision.Fhir.Bodies;

/// <summary>
/// Parses JSON, and tells one document from NDJSON by its content, since file names and media types are often wrong.
/// </summary>
internal static class JsonBody
{
    private static readonly JsonDocumentOptions Options = new()
    {
        MaxDepth = FhirLimits.Depth,
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    public static JsonDocument Parse(ReadOnlyMemory<byte> utf8)
    {
        try
        {
            return JsonDocument.Parse(utf8, Options);
        }
        catch (JsonException error)
        {
            throw Unreadable(error);
        }
    }

    public static UnreadableException Unreadable(JsonException error) =>
        error.Message.Contains("maximum configured depth", StringComparison.Ordinal)
            ? UnreadableException.TooLarge($"The JSON nests deeper than {FhirLimits.Depth} levels.")
            : new(
                $"The JSON is not well formed at line {error.LineNumber + 1}, byte {error.BytePositionInLine + 1}: "
                    + $"{Problem.Cut(error.Message.Split(" LineNumber:")[0], 200)}"
            );

    /// <summary>
    /// There are several lines, and the first is a whole resource or, should it be damaged, the next ones are.
    /// In one document, a resource on a line of its own is followed by a comma or a bracket.
    /// </summary>
    public static bool IsNdjson(ReadOnlyMemory<byte> utf8) =>
        Lines(utf8).Take(3).ToList() is { Count: > 1 } lines
        && (IsResource(lines[0].Text) || lines.Skip(1).All(line => IsResource(line.Text)));

    /// <summary>The lines that are not blank, numbered from 0 as an editor would count them.</summary>
    public static IEnumerable<(int Number, ReadOnlyMemory<byte> Text)> Lines(ReadOnlyMemory<byte> utf8)
    {
        var newline = utf8.Span.Contains((byte)'\n') ? (byte)'\n' : (byte)'\r';
        for (var number = 0; !utf8.IsEmpty; number++)
        {
            var end = utf8.Span.IndexOf(newline) is var found and >= 0 ? found + 1 : utf8.Length;
            var line = BodyDecoder.WithoutMark(utf8[..end]);
            utf8 = utf8[end..];
            if (!line.IsEmpty)
            {
                yield return (number, line);
            }
        }
    }

    private static bool IsResource(ReadOnlyMemory<byte> line) =>
        line.Span is [(byte)'{', .., (byte)'}']
        && UnreadableException
            .Catch(() =>
            {
                using var document = Parse(line);
                return new Node(document.RootElement)["resourceType"].Exists;
            })
            .Value;
}
