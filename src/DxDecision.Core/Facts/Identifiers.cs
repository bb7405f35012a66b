using System.Text.RegularExpressions;

namespace DxDecision.Core.Facts;

public static partial class Identifiers
{
    /// <summary>
    /// Null for an id that a spreadsheet has rounded, such as <c>1.23457E+15</c>. Millions of numbers round to the same
    /// text, so it identifies nothing.
    /// </summary>
    public static string? Whole(string? id) => id is not null && Rounded().IsMatch(id) ? null : id;

    [GeneratedRegex(@"^[1-9]([.,][0-9]+)?[Ee]\+[0-9]{1,3}$")]
    private static partial Regex Rounded();
}
