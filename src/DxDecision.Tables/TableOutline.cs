using DxDecision.Core;

namespace DxDecision.Tables;

/// <summary>A column's name, and what its first rows hold.</summary>
/// <param name="Samples">One for each of the first rows; empty for a blank cell.</param>
public sealed record ColumnOutline(string Name, IReadOnlyList<string> Samples)
{
    /// <summary>Its name in lower case, without spaces or signs.</summary>
    public string Letters { get; } = LettersOf(Name);

    public static string LettersOf(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();
}

/// <summary>The columns of a table whose names nobody has given yet, for a person to choose from.</summary>
/// <param name="Sheets">The names of a workbook's sheets; none for text.</param>
/// <param name="Sheet">The one that is outlined; null for text.</param>
public sealed record TableOutline(
    IReadOnlyList<ColumnOutline> Columns,
    int HeaderLine,
    IReadOnlyList<string> Sheets,
    string? Sheet
)
{
    private const int MaxColumns = 500;
    private const int SampleRows = 30;

    /// <summary>
    /// The header is the row with the most names that are expected, under any delimiter or on any sheet. Among equals it
    /// is one of words that data follow, and then the one with the most words.
    /// </summary>
    /// <param name="expected">As <see cref="ColumnOutline.Letters"/>.</param>
    /// <exception cref="UsageException">The file is no table.</exception>
    internal static TableOutline Of(TableFile file, IReadOnlySet<string> expected) =>
        file.Guarded(() => Read(file, expected));

    private static TableOutline Read(TableFile file, IReadOnlySet<string> expected)
    {
        var layouts = (file with { Format = file.Format with { Sheet = null } }).Layouts();
        var named = layouts.FindAll(layout => layout.IsSheet && new Cell(layout.Name).Is(file.Format.Sheet ?? ""));
        var candidates =
            from layout in named.Count > 0 ? named : layouts
            let rows = layout
                .Rows.Take(TableReader.HeaderWithin + SampleRows)
                .Where(row => row.Cells.Any(IsFilled))
                .ToList()
            from header in rows
            where header.Line <= TableReader.HeaderWithin && header.Line == (file.Format.HeaderLine ?? header.Line)
            where Words(header) >= 2 && !header.Cells.Any(IsBinary)
            select new Candidate(layout, header, [.. rows.Where(row => row.Line > header.Line).Take(SampleRows)]);
        var (best, names, samples) = candidates.MaxBy(candidate => candidate.Merit(expected)) ?? throw NoHeader(file);
        if (names.Cells.Length > MaxColumns)
        {
            throw new UsageException($"{file.Name} has more than {MaxColumns} columns.");
        }

        var columns = names
            .Cells.Index()
            .Where(name => IsFilled(name.Item))
            .Select(name => new ColumnOutline(
                name.Item.Text,
                samples.ConvertAll(row => row.Cells.ElementAtOrDefault(name.Index).Text ?? "")
            ));
        var sheets = layouts.Where(layout => layout.IsSheet).Select(layout => layout.Name);
        return new([.. columns], names.Line, [.. sheets], best.IsSheet ? best.Name : null);
    }

    private static UsageException NoHeader(TableFile file) =>
        file.Format.HeaderLine is { } line
            ? new(
                $"Line {line} does not name two or more columns. Give a line up to {TableReader.HeaderWithin} with --header-line."
            )
            : new(
                file.Length == 0
                    ? $"{file.Name} is empty."
                    : $"{file.Name} has no header that names two or more columns."
            );

    private static bool IsFilled(Cell cell) => cell.Text.Length > 0;

    private static bool IsBinary(Cell cell) => cell.Text.Any(c => char.IsControl(c) && !char.IsWhiteSpace(c));

    private static bool IsWord(Cell cell) => !cell.IsTyped && cell.Text.Any(char.IsLetter);

    private static bool HasFigure(TableRow row) => row.Cells.Any(cell => IsFilled(cell) && !IsWord(cell));

    private static int Words(TableRow row) => row.Cells.Count(IsWord);

    private sealed record Candidate(TableLayout Layout, TableRow Header, List<TableRow> Below)
    {
        public (int Expected, bool LeadsData, int Words) Merit(IReadOnlySet<string> expected) =>
            (
                Header.Cells.Select(cell => ColumnOutline.LettersOf(cell.Text)).Distinct().Count(expected.Contains),
                !HasFigure(Header) && Below is [var next, ..] && HasFigure(next),
                Words(Header)
            );
    }
}
