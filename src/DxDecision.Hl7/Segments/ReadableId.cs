using DxDecision.Core;

namespace DxDecision.Hl7.Segments;

/// <summary>Makes the ids of v2 facts. They are stored, so the derivation can never change.</summary>
internal static class ReadableId
{
    private const int LabelLength = 36;
    private const int HashLength = 16;
    private const int VariantLength = 8;

    /// <summary>A valid FHIR id that begins with what an analyst can look for, such as the order's number.</summary>
    /// <param name="identity">All that tells the fact from others.</param>
    public static string Of(string label, params ReadOnlySpan<string?> identity)
    {
        var plain = label.Take(LabelLength).Select(character => char.IsAsciiLetterOrDigit(character) ? character : '-');
        return $"{string.Concat(plain)}.{Hash(identity)}";
    }

    /// <summary>
    /// The id of one of several facts that would otherwise share an id. It begins with their <see cref="Stem"/>.
    /// </summary>
    public static string Variant(string id, params ReadOnlySpan<string?> difference) =>
        $"{Stem(id)}.{Hash(difference)[..VariantLength]}";

    /// <summary>An id without what <see cref="Variant"/> has added.</summary>
    public static string Stem(string id) => string.Join('.', id.Split('.').Take(2));

    public static string Hash(params ReadOnlySpan<string?> identity) => StableId.Of(identity)[..HashLength];
}
