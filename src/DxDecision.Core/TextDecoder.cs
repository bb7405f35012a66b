using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace DxDecision.Core;

/// <summary>
/// Finds the encoding of a file as people save it. Text that is not Unicode is read as Windows-1252: digits and codes
/// are the same in every code page, and a unit or an answer that is misread this way is refused, not miscounted.
/// </summary>
public static partial class TextDecoder
{
    public static Encoding Windows1252 { get; } = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    public static string Decode(ReadOnlySpan<byte> bytes) =>
        (Detect(bytes) ?? Encoding.UTF8).GetString(bytes).TrimStart('\uFEFF');

    /// <summary>Null for UTF-8.</summary>
    /// <param name="charset">The code page that the sender declared.</param>
    public static Encoding? Detect(ReadOnlySpan<byte> bytes, string? charset = null) =>
        Wide(bytes)
        ?? (
            Utf8.IsValid(bytes)
                ? null
                : (
                    string.IsNullOrEmpty(charset)
                        ? null
                        : CodePagesEncodingProvider.Instance.GetEncoding(charset.Trim('"'))
                ) ?? Windows1252
        );

    /// <summary>
    /// An encoding by a name such as <c>windows-1251</c>, <c>cp1251</c> or <c>utf-8</c>; null when there is none.
    /// </summary>
    public static Encoding? Named(string name)
    {
        bool IsMeant(EncodingInfo known) => known.Name.Equals(name, StringComparison.OrdinalIgnoreCase);

        var provider = CodePagesEncodingProvider.Instance;
        var number = name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name;
        var byNumber =
            ushort.TryParse(number, CultureInfo.InvariantCulture, out var page) && page > 0
                ? provider.GetEncoding(page)
                : null;
        return byNumber ?? provider.GetEncoding(name) ?? Array.Find(Encoding.GetEncodings(), IsMeant)?.GetEncoding();
    }

    /// <summary>
    /// Text that was read as Windows-1252 has a word made only of accented letters, or three of them in a row.
    /// Western languages hardly have those, and that is how Cyrillic, Greek and other scripts come out. Japanese
    /// comes out with control characters, or with every other letter the same.
    /// </summary>
    public static bool LooksMisread(string text) => !Ascii.IsValid(text) && ForeignWord().IsMatch(text);

    /// <summary>UTF-16 or UTF-32, by its mark or by the zeros beside its first characters; otherwise null.</summary>
    public static Encoding? Wide(ReadOnlySpan<byte> start) =>
        start switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };

    [GeneratedRegex(@"[À-ÿƒŒœŠšŸŽž]{3}|(?<![A-Za-z])[À-ÿ]{2}(?![A-Za-z])|[\u0080-\u009F]|ƒ.ƒ|‚.‚")]
    private static partial Regex ForeignWord();
}
