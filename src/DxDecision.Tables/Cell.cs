using System.Text;
using System.Text.RegularExpressions;

namespace DxDecision.Tables;

/// <summary>
/// A cell's text. A spreadsheet's own number or date is <see cref="IsTyped"/>, and written in one fixed way.
/// </summary>
internal readonly partial record struct Cell(string Text, bool IsTyped = false)
{
    private static readonly HashSet<string> Blanks = new(
        ["", "na", "n/a", "n.a.", "#n/a", "nan", "null", ".", "?", "missing", "\\N"],
        StringComparer.OrdinalIgnoreCase
    );

    public static Cell Empty { get; } = new("");

    public bool IsMissing => Blanks.Contains(Text);

    /// <summary>
    /// Without padding and invisible characters. Also undoes ="007", which keeps a spreadsheet from dropping the zeros.
    /// </summary>
    public static Cell Of(string text)
    {
        if (Ascii.IsValid(text) && !text.StartsWith("=\"", StringComparison.Ordinal))
        {
            return new(text.Trim(' ', '\t', '\r', '\n', '\0', '\u001a'));
        }

        var visible = string.Concat(
            text.EnumerateRunes().Where(rune => rune.Value is not (0xFEFF or 0x200B or 0xFFFE))
        );

        // Normalising alone would turn 10⁹/L into 109/L.
        var tidy = PowerOfTen().Replace(visible, "10^").Normalize(NormalizationForm.FormKC).Trim('\0', '\u001a').Trim();
        return new(tidy is ['=', '"', .. var inner, '"'] ? inner : tidy);
    }

    /// <summary>It holds this name, in any case.</summary>
    public bool Is(string name) => Text.Equals(Of(name).Text, StringComparison.OrdinalIgnoreCase);

    [GeneratedRegex("10(?=[⁰¹²³⁴-⁹])")]
    private static partial Regex PowerOfTen();
}

internal sealed record TableRow(int Line, Cell[] Cells)
{
    /// <summary>It is a total or a note, and no data.</summary>
    public bool IsAside { get; init; }

    /// <summary>Why its cells cannot be matched with the columns.</summary>
    public string? Flaw { get; init; }
}
