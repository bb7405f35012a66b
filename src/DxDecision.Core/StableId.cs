using System.Buffers;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Unicode;

namespace DxDecision.Core;

/// <summary>Ids that every replica derives alike. They are stored, so the derivation can never change.</summary>
public static class StableId
{
    /// <summary>The first 60 bits of <see cref="Of"/>, for a column that must be narrow.</summary>
    public static long Number(params ReadOnlySpan<string?> parts) =>
        long.Parse(Of(parts).AsSpan(0, 15), NumberStyles.HexNumber, CultureInfo.InvariantCulture);

    /// <summary>32 hexadecimal digits. Parts carry their length, so ("ab", "c") and ("a", "bc") differ.</summary>
    public static string Of(params ReadOnlySpan<string?> parts)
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

        Span<byte> hash = stackalloc byte[SHA256.HashSizeInBytes];
        SHA256.HashData(text.AsSpan(0, length), hash);
        ArrayPool<byte>.Shared.Return(text);
        return Convert.ToHexStringLower(hash[..16]);
    }
}
