namespace DxDecision.Storage.Model.Packing;

/// <summary>Compresses long texts, which repeat enough of themselves to need no dictionary.</summary>
internal static class PackedText
{
    private static readonly Packer Packer = new(format: 1, dictionary: "", hasChecksum: true);

    public static byte[] Pack(string text) => Packer.Pack(text);

    /// <inheritdoc cref="Packer.Unpack"/>
    public static string Unpack(byte[] packed) => Packer.Unpack(packed);
}
