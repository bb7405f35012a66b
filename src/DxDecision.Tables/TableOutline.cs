using DxDecision.Core;

namespace DxDecision.Tables;

/// <summary>A column's name, and what its first rows hold.</summary>
/// <param name="Samples">One for each of the first rows; empty for a blank cell.</param>
public sealed record ColumnOutline(string Name, IReadOnlyList<string> Samples);

/// <summary>The columns of a table whose names nobody has given yet, for a person to choose from.</summary>
/// <param name="Sheets">The names of a workbook's sheets; none for text.</param>
/// <param name="Sheet">The one that is outlined; null for text.</param>
public sealed record TableOutline(IReadOnlyList<ColumnOutline> Columns, IReadOnlyList<string> Sheets, string? Sheet)
{
    private const int MaxColumns = 500;
    private const int SampleRows = 30;

    /// <summary>
    /// The header is taken to be the first row with the most words, under any delimiter or on any sheet.
    /// </summary>
    /// <exception cref="UsageException">The file is no table.</exception>
    internal static TableOutline Of(TableFile file) => file.Guarded(() => Read(file));

    private static TableOutline Read(TableFile file)
    {
        var layouts = (file with { Format = file.Format with { Sheet = null } }).Layouts();
        var named = layouts.FindAll(layout => layout.IsSheet && layout.Name == file.Format.Sheet);
        var (best, rows) = (named.Count > 0 ? named : layouts)
            .Select(layout => (Layout: layout, Rows: FirstRows(layout)))
            .MaxBy(start => start.Rows.Select(Words).DefaultIfEmpty().Max());
        if (
            rows?.Take(TableReader.HeaderWithin).MaxBy(Words) is not { } header
            || Words(header) < 2
            || header.Cells.Any(IsBinary)
        )
        {
            throw new UsageException($"{file.Name} has no header that names two or more columns.");
        }

        if (header.Cells.Length > MaxColumns)
        {
            throw new UsageException($"{file.Name} has more than {MaxColumns} columns.");
        }

        var samples = rows.Where(row => row.Line > header.Line && row.Cells.Any(IsFilled)).Take(SampleRows).ToList();
        var columns = header
            .Cells.Index()
            .Where(name => IsFilled(name.Item))
            .Select(name => new ColumnOutline(
                name.Item.Text,
                samples.ConvertAll(row => row.Cells.ElementAtOrDefault(name.Index).Text ?? "")
            ));
        var sheets = layouts.Where(layout => layout.IsSheet).Select(layout => layout.Name);
        return new([.. columns], [.. sheets], best.IsSheet ? best.Name : null);
    }

    private static List<TableRow> FirstRows(TableLayout layout) => [.. layout.Rows.Take(TableReader.HeaderWithin)];

    private static bool IsFilled(Cell cell) => cell.Text.Length > 0;

    private static bool IsBinary(Cell cell) => cell.Text.Any(c => char.IsControl(c) && !char.IsWhiteSpace(c));

    private static int Words(TableRow row) => row.Cells.Count(cell => !cell.IsTyped && cell.Text.Any(char.IsLetter));
}
