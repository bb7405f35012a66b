using System.Text.RegularExpressions;
using DxDecision.Core.Facts;

namespace DxDecision.Service.Pathways;

/// <summary>Writes a sender's words into a pathway file, so that they are read back as they are.</summary>
internal static partial class YamlText
{
    public static string Quoted(string value) => $"\"{Unsafe().Replace(value, c => $"\\u{(int)c.Value[0]:X4}")}\"";

    public static string Quoted(Code code) =>
        Quoted(code.System == Code.Loinc ? $"loinc|{code.Value}" : code.ToString());

    [GeneratedRegex(@"[""\\\p{Cc}\p{Cf}\p{Zl}\p{Zp}\uFFFD-\uFFFF]")]
    private static partial Regex Unsafe();
}
