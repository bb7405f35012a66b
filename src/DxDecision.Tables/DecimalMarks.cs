using System.Text.RegularExpressions;
using DxDecision.Core.Facts;

namespace DxDecision.Tables;

internal enum DecimalMark
{
    Point,
    Comma,
}

/// <summary>Tells decimals from thousands in a table's numbers.</summary>
internal static partial class DecimalMarks
{
    /// <summary>The mark that the cell proves: 12,4 does, and 1,200 does not.</summary>
    public static DecimalMark? ProvedBy(Cell cell) =>
        !cell.IsTyped && !Thousands().IsMatch(cell.Text) && LastMark().Match(cell.Text) is { Success: true } match
            ? MarkOf(match.Groups[1].Value)
            : null;

    /// <summary>The text without its thousands separators; null when it can be read in two ways.</summary>
    /// <param name="mark">
    /// Null when it is unknown. A point is then a decimal one, unless semicolons part the cells.
    /// </param>
    public static string? Plain(Cell cell, DecimalMark? mark, string delimiter)
    {
        if (cell.IsTyped)
        {
            return cell.Text;
        }

        var text = Grouping().Replace(cell.Text.TrimStart('\''), "");
        if (Thousands().Match(text) is not { Success: true } either)
        {
            return text;
        }

        var sign = either.Groups[1].Value;
        if (mark is null)
        {
            return sign == "." && delimiter != ";" ? text : null;
        }

        return text.Replace(sign, MarkOf(sign) == mark ? "." : "", StringComparison.Ordinal);
    }

    public static string Doubt(Cell cell) =>
        $"{Problem.Quote(cell.Text)} may have decimals or thousands. "
        + "Say which with --decimal point or --decimal comma.";

    private static DecimalMark MarkOf(string sign) => sign == "," ? DecimalMark.Comma : DecimalMark.Point;

    [GeneratedRegex(@"^[<>=≤≥\s+-]*[1-9][0-9]{0,2}([.,])[0-9]{3}(?![0-9.,eE])")]
    private static partial Regex Thousands();

    [GeneratedRegex(@"^[<>=≤≥\s+-]*(?:[0-9]*|[0-9.]+(?=,)|[0-9,]+(?=\.))([.,])[0-9]+(?![0-9.,])")]
    private static partial Regex LastMark();

    [GeneratedRegex(@"(?<=(?<![0-9.,])[0-9]{1,3})[ '’\u202F\u2009](?=[0-9]{3}(?![0-9]))")]
    private static partial Regex Grouping();
}
