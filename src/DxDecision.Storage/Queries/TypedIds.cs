namespace DxDecision.Storage.Queries;

/// <summary>The ways in which people type an id: in any case, and without its namespace or its system.</summary>
internal static class TypedIds
{
    /// <summary>
    /// What to compare with a column in lower case. The databases fold only ASCII letters, so other letters are tried
    /// in both cases.
    /// </summary>
    public static IEnumerable<string> Folded(string typed) =>
        new[] { typed, typed.ToUpperInvariant(), typed.ToLowerInvariant() }.Select(FoldAscii).Distinct();

    /// <summary>Longest first: <c>north:HOSP|123</c>, <c>HOSP|123</c>, <c>123</c>. None is empty.</summary>
    public static IEnumerable<string> Endings(string id) =>
        from start in Enumerable.Range(0, id.Length)
        where start == 0 || id[start - 1] is '|' or ':'
        select id[start..];

    private static string FoldAscii(string text) =>
        string.Concat(text.Select(letter => char.IsAsciiLetterUpper(letter) ? char.ToLowerInvariant(letter) : letter));
}
