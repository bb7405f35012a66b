using System.Text;
using System.Text.Json;
using DxDecision.Core;
using DxDecision.Core.Facts;

namespace DxDecision.Storage.Model.Packing;

/// <summary>
/// The part of a stored version that no query looks into. It is packed as three JSON values in a row.
/// </summary>
/// <param name="Stamp">A <see cref="VersionStamp"/>, as JSON.</param>
/// <param name="Facts">A list of <see cref="Fact"/>, as JSON.</param>
internal sealed record VersionContent(
    string Source,
    string Type,
    string Id,
    string Fingerprint,
    string Stamp,
    string Facts
)
{
    private static readonly Packer Packer = new(format: 1, PackingDictionaries.Versions, hasChecksum: false);

    public static VersionContent Of(ResourceVersion version) =>
        new(
            version.Source,
            version.Type,
            version.Id,
            version.Fingerprint.Digits,
            DxJson.Write(version.Stamp),
            DxJson.Write(version.Facts)
        );

    /// <param name="patient">The one that it was packed with.</param>
    public static VersionContent Unpack(byte[] packed, string? patient)
    {
        var bytes = Packer.UnpackUtf8(packed);
        var namesLength = LengthOfFirstValue(bytes);
        var stampLength = LengthOfFirstValue(bytes[namesLength..]);

        var names = JsonSerializer.Deserialize<string?[]>(bytes[..namesLength])!;
        var stamp = Encoding.UTF8.GetString(bytes.Slice(namesLength, stampLength));
        var facts = Encoding.UTF8.GetString(bytes[(namesLength + stampLength)..]);
        var fingerprint = names[3] ?? Core.Facts.Fingerprint.DigitsOf(patient, stamp, facts);
        return new(names[0]!, names[1]!, names[2]!, fingerprint, stamp, facts);
    }

    /// <summary>
    /// The fingerprint is left out if it follows from the rest. It does unless some of what was sent was not kept.
    /// </summary>
    public byte[] Pack(string? patient)
    {
        var follows = Fingerprint == Core.Facts.Fingerprint.DigitsOf(patient, Stamp, Facts);
        string?[] names = [Source, Type, Id, follows ? null : Fingerprint];
        return Packer.Pack(JsonSerializer.Serialize(names) + Stamp + Facts);
    }

    private static int LengthOfFirstValue(ReadOnlySpan<byte> json)
    {
        var reader = new Utf8JsonReader(json, new JsonReaderOptions { AllowMultipleValues = true });
        reader.Read();
        reader.Skip();
        return (int)reader.BytesConsumed;
    }
}
