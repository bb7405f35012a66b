namespace DxDecision.Service.Tests.Manual;

/// <summary>The pieces that the generated pages are made of.</summary>
internal static class Markdown
{
    public static string[] Table(params string[] columns) =>
        ["", Row(columns), $"|{string.Concat(columns.Select(_ => "---|"))}"];

    public static string Row(params string[] cells) =>
        $"| {string.Join(" | ", cells.Select(cell => cell?.Replace("|", "\\|", StringComparison.Ordinal)))} |";

    public static string Codes(IEnumerable<string> names, string separator = ", ") =>
        string.Join(separator, names.Select(name => $"`{name}`"));
}
