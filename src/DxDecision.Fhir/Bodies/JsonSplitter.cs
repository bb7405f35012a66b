using System.Text;
using System.Text.Json;

namespace DxDecision.Fhir.Bodies;

/// <summary>Streams the entries of a JSON Bundle, or the items of a JSON array, holding one at a time.</summary>
internal sealed class JsonSplitter(Stream stream)
{
    private readonly Queue<byte[]> ready = [];
    private byte[] buffer = new byte[1 << 20];
    private JsonReaderState state = new(
        new()
        {
            MaxDepth = FhirLimits.Depth,
            AllowTrailingCommas = true,
            CommentHandling = JsonCommentHandling.Skip,
        }
    );
    private int filled;
    private string? property;
    private int itemDepth = -1;

    /// <summary>Known once the items have been read.</summary>
    public string? BundleType { get; private set; }

    /// <summary>The items are resources, not Bundle entries.</summary>
    public bool IsArray { get; private set; }

    public IEnumerable<ReadOnlyMemory<byte>> Items()
    {
        filled = stream.ReadAtLeast(buffer.AsSpan(0, 3), 3, throwOnEndOfStream: false);
        filled = buffer.AsSpan(0, filled).SequenceEqual(Encoding.UTF8.Preamble) ? 0 : filled;
        for (var last = false; !last; )
        {
            if (filled == buffer.Length)
            {
                Array.Resize(
                    ref buffer,
                    filled < FhirLimits.BodyBytes
                        ? filled * 2
                        : throw UnreadableException.TooLarge("One entry of the file is over the body limit.")
                );
            }

            filled += stream.ReadAtLeast(buffer.AsSpan(filled), buffer.Length - filled, throwOnEndOfStream: false);
            last = filled < buffer.Length;
            var failure = UnreadableException.Catch(() => Scan(last)).Problem;
            while (ready.TryDequeue(out var item))
            {
                yield return item;
            }

            if (failure is not null)
            {
                throw new UnreadableException(failure);
            }
        }
    }

    private int Scan(bool last)
    {
        var reader = new Utf8JsonReader(buffer.AsSpan(0, filled), last, state);
        try
        {
            for (var before = reader; reader.Read(); before = reader)
            {
                if (reader.CurrentDepth == itemDepth)
                {
                    var start = (int)reader.TokenStartIndex;
                    if (!reader.TrySkip())
                    {
                        reader = before;
                        break;
                    }

                    ready.Enqueue(buffer[start..(int)reader.BytesConsumed]);
                }
                else
                {
                    Note(ref reader);
                }
            }
        }
        catch (JsonException error)
        {
            throw JsonBody.Unreadable(error);
        }

        state = reader.CurrentState;
        buffer.AsSpan((int)reader.BytesConsumed, filled - (int)reader.BytesConsumed).CopyTo(buffer);
        return filled -= (int)reader.BytesConsumed;
    }

    private void Note(ref Utf8JsonReader reader)
    {
        switch (reader.TokenType, reader.CurrentDepth)
        {
            case (JsonTokenType.StartArray, 0):
                IsArray = true;
                itemDepth = 1;
                break;
            case (JsonTokenType.PropertyName, 1):
                property = Encoding.UTF8.GetString(reader.ValueSpan);
                itemDepth = -1;
                break;
            case (JsonTokenType.StartArray, 1) when property == "entry":
                itemDepth = 2;
                break;
            case (JsonTokenType.String, 1) when property == "type":
                BundleType = Encoding.UTF8.GetString(reader.ValueSpan);
                break;
            case (JsonTokenType.String, 1)
                when property == "resourceType" && !reader.ValueSpan.SequenceEqual("Bundle"u8):
                throw UnreadableException.TooLarge("Only a Bundle, an array or NDJSON may be over the body limit.");
        }
    }
}
