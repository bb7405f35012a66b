using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text;

namespace DxDecision.Storage.Model.Packing;

/// <summary>
/// A checksum around a version's content: one byte for the format, the content, and a CRC-32. Without it, a flipped bit
/// may read as another value. It also covers the row's key, arrival and patient, so content under the wrong one fails.
/// </summary>
internal static class Seal
{
    /// <summary>The first byte, which tells it from content that was stored without a checksum.</summary>
    private const byte Format = 3;

    private const int Length = sizeof(uint);

    /// <summary>The row with its content sealed.</summary>
    public static VersionRow Sealed(this VersionRow row)
    {
        var bytes = new byte[1 + row.Content.Length + Length];
        bytes[0] = Format;
        row.Content.CopyTo(bytes, 1);
        BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(^Length), ChecksumOf(row, row.Content));
        return row with { Content = bytes };
    }

    /// <summary>The row with its bare content. One that was never sealed is given as it is.</summary>
    /// <exception cref="InvalidDataException">The checksum does not match.</exception>
    public static VersionRow Unsealed(this VersionRow row) =>
        row.Content switch
        {
            [Format, .. var content, _, _, _, _] when ChecksumOf(row, content) == StoredChecksum(row) => row with
            {
                Content = content,
            },
            [Format, ..] => throw new InvalidDataException("A stored row does not match its checksum."),
            _ => row,
        };

    private static uint StoredChecksum(VersionRow row) =>
        BinaryPrimitives.ReadUInt32LittleEndian(row.Content.AsSpan(^Length));

    private static uint ChecksumOf(VersionRow row, byte[] content)
    {
        var crc = new Crc32();
        crc.Append(Encoding.UTF8.GetBytes($"{row.Key}/{row.Arrival}/{row.Patient}"));
        crc.Append(content);
        return crc.GetCurrentHashAsUInt32();
    }
}
