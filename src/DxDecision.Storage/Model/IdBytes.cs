using System.Buffers;
using System.Text;
using DxDecision.Core;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;

namespace DxDecision.Storage.Model;

/// <summary>
/// Stores a <see cref="StableId"/> as its 16 bytes instead of its 32 digits. The bytes sort as the digits do. Any other
/// text, such as a mistyped id that is being looked up, follows 17 zero bytes, so it equals no id and sorts before all.
/// </summary>
internal sealed class IdBytes() : ValueConverter<string, byte[]>(text => ToBytes(text), bytes => ToText(bytes))
{
    private const int IdLength = 16;
    private const int TextStart = IdLength + 1;
    private static readonly SearchValues<char> Digits = SearchValues.Create("0123456789abcdef");

    public static byte[] ToBytes(string text)
    {
        var isId = text.Length == 2 * IdLength && !text.AsSpan().ContainsAnyExcept(Digits);
        return isId ? Convert.FromHexString(text) : [.. new byte[TextStart], .. Encoding.UTF8.GetBytes(text)];
    }

    public static string ToText(byte[] bytes) =>
        bytes.Length == IdLength ? Convert.ToHexStringLower(bytes) : Encoding.UTF8.GetString(bytes.AsSpan(TextStart));
}
