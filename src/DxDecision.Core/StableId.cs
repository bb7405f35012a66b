using System.Buffers;
using System.Buffers.Binary;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Unicode;

namespace DxDecision.Core;

/// <summary>Ids that every replica derives alike. They are stored, so the derivation can never change.</summary>
public static class StableId
{
    private const int Bytes = 16;

    // Setting a hash up costs more than hashing a short text.
    [ThreadStatic]
    private static IncrementalHash? sha256;

    private static IncrementalHash Hasher => sha256 ??= IncrementalHash.CreateHash(HashAlgorithmName.SHA256);

    /// <summary>The first 60 bits of <see cref="Of"/>, for a column that must be narrow.</summary>
    public static long Number(params ReadOnlySpan<string?> parts)
    {
        Span<byte> hash = stackalloc byte[SHA256.HashSizeInBytes];
        Hash(parts, hash);
        return (long)(BinaryPrimitives.ReadUInt64BigEndian(hash) >> 4);
    }

    /// <summary>32 hexadecimal digits. Parts carry their length, so ("ab", "c") and ("a", "bc") differ.</summary>
    public static string Of(params ReadOnlySpan<string?> parts)
    {
        Span<byte> hash = stackalloc byte[SHA256.HashSizeInBytes];
        Hash(parts, hash);
        return Convert.ToHexStringLower(hash[..Bytes]);
    }

    /// <summary>The same as <see cref="Of"/> for one long text that is at hand as UTF-8.</summary>
    public static string OfUtf8(ReadOnlySpan<byte> text)
    {
        Span<byte> hash = stackalloc byte[SHA256.HashSizeInBytes];
        var length = Encoding.UTF8.GetCharCount(text).ToString(CultureInfo.InvariantCulture);
        Hasher.AppendData(Encoding.UTF8.GetBytes($"{length}:"));
        Hasher.AppendData(text);
        Hasher.GetHashAndReset(hash);
        return Convert.ToHexStringLower(hash[..Bytes]);
    }

    private static void Hash(ReadOnlySpan<string?> parts, Span<byte> hash)
    {
        var room = 0;
        foreach (var part in parts)
        {
            room += 11 + Encoding.UTF8.GetMaxByteCount(part?.Length ?? 0);
        }

        var text = ArrayPool<byte>.Shared.Rent(room);
        var length = 0;
        foreach (var part in parts)
        {
            Utf8.TryWrite(text.AsSpan(length), CultureInfo.InvariantCulture, $"{part?.Length ?? 0}:", out var prefix);
            length += prefix + Encoding.UTF8.GetBytes(part.AsSpan(), text.AsSpan(length + prefix));
        }

        Hasher.AppendData(text, 0, length);
        Hasher.GetHashAndReset(hash);
        ArrayPool<byte>.Shared.Return(text);
    }
}
