using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;

namespace DxDecision.Fhir.Bodies;

/// <summary>
/// A FHIR element, read on demand so that a flaw matters only where something depends on it. The Firely deserializers
/// are not used for input: their strict mode rejects real feeds, and their lenient modes silently turn 1e-245 into 0
/// and drop one of two values.
/// </summary>
internal readonly struct Node(JsonElement element, string name = "resource", NameIndex? index = null)
{
    public bool Exists => element.ValueKind is not (JsonValueKind.Undefined or JsonValueKind.Null);

    public bool IsObject => One.ValueKind == JsonValueKind.Object;

    public bool IsList => element.ValueKind == JsonValueKind.Array;

    public string Name => name;

    /// <summary>A string, number or Boolean as trimmed text; null when absent or blank.</summary>
    public string? Text =>
        One.ValueKind switch
        {
            JsonValueKind.String => Trimmed(),
            JsonValueKind.Number or JsonValueKind.True or JsonValueKind.False => One.GetRawText(),
            JsonValueKind.Object when this["extension"].Exists || One.GetPropertyCount() == 0 => null,
            JsonValueKind.Object or JsonValueKind.Array => throw new UnreadableException(
                $"`{name}` should be a simple value."
            ),
            _ => null,
        };

    // XML cannot tell a list of one from a single value, and some JSON senders cannot either.
    private JsonElement One =>
        !IsList
            ? element
            : element.GetArrayLength() switch
            {
                0 => default,
                1 => element[0],
                _ => throw new UnreadableException($"`{name}` has several values where one is expected."),
            };

    public Node this[string child]
    {
        get
        {
            JsonElement found = default;
            if (index is not null)
            {
                var mark = NameIndex.MarkOf(child);
                foreach (ref readonly var entry in index.Entries)
                {
                    if (entry.Mark == mark)
                    {
                        Take(entry.Property, child, ref found);
                    }
                }
            }
            else if (One is { ValueKind: JsonValueKind.Object } parent)
            {
                foreach (var property in parent.EnumerateObject())
                {
                    Take(property, child, ref found);
                }
            }

            return new(found, child);
        }
    }

    /// <summary>The same element, quicker at finding its children. That pays if many are asked for.</summary>
    public Node Indexed() => new(element, name, NameIndex.Of(element));

    public List<Node> Items(int limit = FhirLimits.ListItems)
    {
        if (!IsList)
        {
            return Exists ? [this] : [];
        }

        if (element.GetArrayLength() > limit)
        {
            throw UnreadableException.TooLarge($"`{name}` has more than {limit:N0} items.");
        }

        List<Node> items = new(element.GetArrayLength());
        foreach (var item in element.EnumerateArray())
        {
            items.Add(new(item, name));
        }

        return items;
    }

    /// <summary>The one element of a choice such as <c>value[x]</c>; its <see cref="Name"/> tells which.</summary>
    public Node Choice(ReadOnlySpan<byte> prefix)
    {
        Node found = default;
        if (IsObject)
        {
            foreach (var property in One.EnumerateObject())
            {
                var written = JsonMarshal.GetRawUtf8PropertyName(property);
                if (
                    written.StartsWith(prefix)
                    && property.Value.ValueKind != JsonValueKind.Null
                    && !written.Contains((byte)'\\')
                )
                {
                    found =
                        found.Exists && found.Name != property.Name
                            ? throw new UnreadableException($"Both `{found.Name}` and `{property.Name}` are given.")
                            : this[property.Name];
                }
            }
        }

        return found;
    }

    public byte[] ToBytes() => Exists ? Raw(element).ToArray() : [];

    private static ReadOnlySpan<byte> Raw(JsonElement value) => JsonMarshal.GetRawUtf8Value(value);

    private static void Take(in JsonProperty property, string wanted, ref JsonElement found)
    {
        if (!IsNamed(property, wanted))
        {
            return;
        }

        var isConflict = found.ValueKind != JsonValueKind.Undefined && !Raw(found).SequenceEqual(Raw(property.Value));
        found = isConflict
            ? throw new UnreadableException($"`{wanted}` stands twice, with different values.")
            : property.Value;
    }

    private static bool IsNamed(JsonProperty property, string wanted)
    {
        try
        {
            var written = JsonMarshal.GetRawUtf8PropertyName(property);
            return written.Length == wanted.Length
                ? Ascii.Equals(written, wanted)
                : written.Length > wanted.Length && written.Contains((byte)'\\') && property.NameEquals(wanted);
        }
        catch (InvalidOperationException)
        {
            // The name escapes half of a surrogate pair, so it is no FHIR name.
            return false;
        }
    }

    private string? Trimmed()
    {
        try
        {
            // PostgreSQL cannot store a NUL, and terminals obey other control characters.
            var text = One.GetString()?.Trim() ?? "";
            if (text.Length == 0)
            {
                return null;
            }

            if (text.AsSpan().ContainsAnyExceptInRange(' ', '~'))
            {
                return string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));
            }

            return text;
        }
        catch (InvalidOperationException)
        {
            throw new UnreadableException($"`{name}` is not valid Unicode.");
        }
    }
}
