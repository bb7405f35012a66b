using System.Text;
using System.Text.Unicode;
using DxDecision.Core;

namespace DxDecision.Hl7.Syntax;

/// <summary>Finds a message's character set from MSH-18, which has HL7's own names, and from its bytes.</summary>
internal static class Charsets
{
    private const byte ShiftCharacter = 0x1B;

    /// <summary>
    /// Bytes that are valid UTF-8 are taken as that, whatever is declared: engines convert and leave MSH-18 as it was.
    /// </summary>
    public static Encoding Of(ReadOnlySpan<byte> message, string? declared)
    {
        var name = declared?.ToUpperInvariant() ?? "";

        // This Japanese set uses only seven bits, so it would pass for UTF-8.
        if (name.Contains("IR87", StringComparison.Ordinal) && message.Contains(ShiftCharacter))
        {
            return CodePagesEncodingProvider.Instance.GetEncoding("iso-2022-jp")!;
        }

        var standardName = name switch
        {
            ['8', '8', '5', '9', '/', .. var part] => $"iso-8859-{part}",
            "GB 18030-2000" => "gb18030",
            "KS X 1001" => "euc-kr",
            "BIG-5" => "big5",
            _ => name,
        };
        var named = CodePagesEncodingProvider.Instance.GetEncoding(standardName);
        var isPlain = Ascii.IsValid(message);
        if (named is not null && !KeepsAscii(named))
        {
            named = null;
        }

        if (isPlain)
        {
            return named ?? Encoding.UTF8;
        }

        return Utf8.IsValid(message) ? Encoding.UTF8 : named ?? TextDecoder.Windows1252;
    }

    /// <summary>For the bytes of a hexadecimal escape, which the message's other bytes say nothing about.</summary>
    public static string Decode(byte[] bytes, Encoding encoding)
    {
        if (Utf8.IsValid(bytes))
        {
            return Encoding.UTF8.GetString(bytes);
        }

        return (encoding is UTF8Encoding ? TextDecoder.Windows1252 : encoding).GetString(bytes);
    }

    private static bool KeepsAscii(Encoding encoding) => encoding.GetString(@"MSH|^~\&"u8) == @"MSH|^~\&";
}
