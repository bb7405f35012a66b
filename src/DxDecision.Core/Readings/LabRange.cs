using System.Text.RegularExpressions;

namespace DxDecision.Core.Readings;

/// <summary>The ways in which labs write a reference range.</summary>
internal static partial class LabRange
{
    /// <summary>As a value would be written: <c>(0_243)</c> is <c>0-243</c>, and <c>up to 243</c> is <c>&lt;=243</c>.</summary>
    public static string Plain(string range)
    {
        var bare = Label().Replace(range, "").Trim();
        bare = bare is ['(' or '[', .. var inner, ')' or ']'] ? inner.Trim() : bare;
        return Join().Replace(UpTo().Replace(bare, "<="), "-");
    }

    [GeneratedRegex(@"^\s*(normal|negative|ref(erence)?\.?( range| interval)?|cut-?off)\s*:?", RegexOptions.IgnoreCase)]
    private static partial Regex Label();

    [GeneratedRegex(@"^(up ?to|below|under|bis|< or =|-(?=\s*[0-9.,]+(\s|$)))", RegexOptions.IgnoreCase)]
    private static partial Regex UpTo();

    [GeneratedRegex(@"(?<=[0-9])\s*(_|\.\.|—|\^-\^)\s*(?=[0-9])")]
    private static partial Regex Join();
}
