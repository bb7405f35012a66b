using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using System.Text;
using ZstdSharp;
using ZstdSharp.Unsafe;

namespace DxDecision.Storage.Model.Packing;

/// <summary>
/// Compresses short texts with Zstandard (RFC 8878). A text of a few hundred bytes repeats little of itself, so it is
/// compressed against a dictionary: a sample of what such texts say. Unpacking needs the very same dictionary.
/// </summary>
/// <param name="format">
/// Names the dictionary. It is stored in place of the four bytes with which every frame begins.
/// </param>
/// <param name="hasChecksum">Costs four bytes, and makes a wrong dictionary an error.</param>
[SuppressMessage("Reliability", "CA2000", Justification = "The pools last as long as the packer.")]
internal sealed class Packer(byte format, string dictionary, bool hasChecksum)
{
    private readonly byte[] dictionaryBytes = Encoding.UTF8.GetBytes(dictionary);
    private readonly ConcurrentQueue<Compressor> idleCompressors = [];
    private readonly ConcurrentQueue<Decompressor> idleDecompressors = [];

    /// <summary>How hard it looks for matches. Unpacking does not depend on it.</summary>
    public int Level { get; init; } = 3;

    private static ReadOnlySpan<byte> FrameStart => [0x28, 0xB5, 0x2F, 0xFD];

    public byte[] Pack(string text) => Pack(Encoding.UTF8.GetBytes(text));

    public byte[] Pack(ReadOnlySpan<byte> utf8)
    {
        var compressor = idleCompressors.TryDequeue(out var idle) ? idle : NewCompressor();
        var frame = compressor.Wrap(utf8);
        idleCompressors.Enqueue(compressor);
        return [format, .. frame[FrameStart.Length..]];
    }

    /// <inheritdoc cref="UnpackUtf8"/>
    public string Unpack(byte[] packed) => Encoding.UTF8.GetString(UnpackUtf8(packed));

    /// <exception cref="InvalidDataException">
    /// The bytes are damaged, or were packed against another dictionary.
    /// </exception>
    public ReadOnlySpan<byte> UnpackUtf8(byte[] packed)
    {
        if (packed.Length == 0 || packed[0] != format)
        {
            throw new InvalidDataException("A stored row is in an unknown format.");
        }

        var decompressor = idleDecompressors.TryDequeue(out var idle) ? idle : NewDecompressor();
        try
        {
            byte[] frame = [.. FrameStart, .. packed.AsSpan(1)];
            return decompressor.Unwrap(frame);
        }
        catch (ZstdException error)
        {
            throw new InvalidDataException("A stored row is damaged.", error);
        }
        finally
        {
            idleDecompressors.Enqueue(decompressor);
        }
    }

    private Compressor NewCompressor()
    {
        var compressor = new Compressor(Level);
        compressor.SetParameter(ZSTD_cParameter.ZSTD_c_checksumFlag, hasChecksum ? 1 : 0);
        compressor.LoadDictionary(dictionaryBytes);
        return compressor;
    }

    private Decompressor NewDecompressor()
    {
        var decompressor = new Decompressor();
        decompressor.LoadDictionary(dictionaryBytes);
        return decompressor;
    }
}
