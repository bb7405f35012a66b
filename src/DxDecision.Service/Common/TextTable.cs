namespace DxDecision.Service.Common;

/// <summary>Columns of plain text: the first to the left, the others to the right.</summary>
internal static class TextTable
{
    public static string Of(IEnumerable<string[]> rows)
    {
        var all = rows.ToList();
        var widths = Enumerable
            .Range(0, all.Max(row => row.Length))
            .Select(i => all.Max(row => row.ElementAtOrDefault(i)?.Length ?? 0))
            .ToList();
        return string.Join(
            '\n',
            all.Select(row =>
                $"  {string.Join("   ", row.Select((cell, i) => i == 0 ? cell.PadRight(widths[i]) : cell.PadLeft(widths[i])))}".TrimEnd()
            )
        );
    }
}
