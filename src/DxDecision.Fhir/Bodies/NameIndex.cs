using System.Runtime.InteropServices;
using System.Text.Json;

namespace DxDecision.Fhir.Bodies;

/// <summary>
/// An object's properties, each with a mark of its name. A resource is asked for some thirty children, and comparing
/// marks is far quicker than walking the JSON each time.
/// </summary>
internal sealed class NameIndex((int Mark, JsonProperty Property)[] entries)
{
    // No FHIR resource has more, and an index of millions would take more memory than their text.
    private const int MostProperties = 100;

    public ReadOnlySpan<(int Mark, JsonProperty Property)> Entries => entries;

    /// <summary>Null for what is no object, has too many properties, or has a name with an escape.</summary>
    public static NameIndex? Of(JsonElement element)
    {
        if (element.ValueKind != JsonValueKind.Object || element.GetPropertyCount() > MostProperties)
        {
            return null;
        }

        var entries = new (int, JsonProperty)[element.GetPropertyCount()];
        var place = 0;
        foreach (var property in element.EnumerateObject())
        {
            var name = JsonMarshal.GetRawUtf8PropertyName(property);
            if (name.Contains((byte)'\\'))
            {
                return null;
            }

            entries[place++] = (name.IsEmpty ? 0 : MarkOf(name.Length, name[0]), property);
        }

        return new(entries);
    }

    /// <summary>Equal names have equal marks, and most others do not.</summary>
    public static int MarkOf(string name) => MarkOf(name.Length, name[0]);

    private static int MarkOf(int length, int firstLetter) => (length << 8) | firstLetter;
}
