using Microsoft.EntityFrameworkCore.Storage.ValueConversion;

namespace DxDecision.Storage.Model.Packing;

/// <summary>Compresses a column of long texts, which repeat enough of themselves to need no dictionary.</summary>
internal sealed class PackedText()
    : ValueConverter<string, byte[]>(text => Packer.Pack(text), bytes => Packer.Unpack(bytes))
{
    private static readonly Packer Packer = new(format: 1, dictionary: "", hasChecksum: true);
}
