using DxDecision.Core;
using DxDecision.Core.Facts;

namespace DxDecision.Tables;

/// <param name="IsOptional">A table without it has empty cells in its place.</param>
internal sealed record TableColumn(string Name, bool IsOptional = false)
{
    /// <summary>Stands for a column that the table does not have.</summary>
    public static TableColumn Absent { get; } = new("", IsOptional: true);
}

/// <summary>
/// Streams some named columns of a table as people save it. The header is the first row that holds all the required
/// names, which also settles the delimiter and passes over any title above it.
/// </summary>
internal sealed class TableReader
{
    public const int HeaderWithin = 50;
    public const string EncodingAdvice =
        "Name the file's encoding with --encoding, such as windows-1251 for Cyrillic, "
        + "or windows-1252 if the text is right.";
    private static readonly string[] Totals = ["total", "totals", "grand total", "sum", "mean", "average"];
    private readonly IReadOnlyList<TableColumn> columns;
    private readonly List<string> required;
    private readonly TableFile file;
    private readonly TableLayout layout;

    /// <exception cref="UsageException">The file is no table, or lacks a required column.</exception>
    public TableReader(TableFile file, IReadOnlyList<TableColumn> columns)
    {
        this.file = file;
        this.columns = columns;
        required = [.. columns.Where(column => !column.IsOptional).Select(column => column.Name)];
        layout = file.Guarded(() => Choose(file.Layouts()));
    }

    public string File => file.Name;

    /// <summary>For a workbook, the sheet's name.</summary>
    public string Delimiter => layout.Name;

    /// <inheritdoc cref="TableLayout.CountsFrom1904"/>
    public bool CountsFrom1904 => layout.CountsFrom1904;

    public static string NoteOn(TableRow aside) => $"Line {aside.Line} is taken for a total or a note, and left out.";

    public UsageException Mistake(int line, string message) => new($"{File}:{line}: {message}");

    /// <summary>
    /// The rows under the header that are not empty, with their cells in the order of the columns asked for.
    /// </summary>
    public IEnumerable<TableRow> Rows()
    {
        int[]? places = null;
        var width = 0;
        var hasData = false;
        using var rows = layout.Rows.GetEnumerator();
        while (file.Guarded(rows.MoveNext))
        {
            var row = rows.Current;
            if (IsHeader(row))
            {
                places = Places(row);
                width = row.Cells.Length;
            }
            else if (places is not null && Array.Exists(row.Cells, IsFilled))
            {
                var selected = Select(row, places, width);
                RefuseMisread(selected);
                hasData |= !selected.IsAside;
                yield return selected;
            }
        }

        if (!hasData)
        {
            throw new UsageException($"{File} has no rows under its header.");
        }
    }

    private static bool IsFilled(Cell cell) => cell.Text.Length > 0;

    private static bool Holds(TableRow row, string name) => Array.Exists(row.Cells, cell => cell.Is(name));

    private static bool IsAside(TableRow row, int width)
    {
        var first = Array.Find(row.Cells, IsFilled).Text;
        var isTotal = Totals.Contains(first.TrimEnd(':'), StringComparer.OrdinalIgnoreCase);
        var isComment = first is ['#', ' ', ..];
        var isSentence = width > 1 && row.Cells.Count(IsFilled) == 1 && row.Cells[0].Text.Count(c => c == ' ') > 1;
        return isTotal || isComment || isSentence;
    }

    private bool IsHeader(TableRow row) =>
        !(row.Line < file.Format.HeaderLine) && required.TrueForAll(name => Holds(row, name));

    private int[] Places(TableRow header)
    {
        var present = columns.Where(column => column != TableColumn.Absent);
        if (present.FirstOrDefault(column => header.Cells.Count(cell => cell.Is(column.Name)) > 1) is { } twice)
        {
            throw Mistake(header.Line, $"Two columns are called {Problem.Quote(twice.Name)}.");
        }

        int PlaceOf(TableColumn column) =>
            column == TableColumn.Absent ? -1 : Array.FindIndex(header.Cells, cell => cell.Is(column.Name));

        return [.. columns.Select(PlaceOf)];
    }

    // Only the columns that are used matter: a garbled name in another does no harm.
    private void RefuseMisread(TableRow row)
    {
        if (!layout.IsEncodingGuessed || row.IsAside)
        {
            return;
        }

        if (row.Cells.Select(cell => cell.Text).FirstOrDefault(TextDecoder.LooksMisread) is { } garbled)
        {
            throw Mistake(row.Line, $"{Problem.Quote(garbled)} seems to be in another alphabet. {EncodingAdvice}");
        }
    }

    private TableRow Select(TableRow row, int[] places, int width)
    {
        Cell At(int place) => place >= 0 && place < row.Cells.Length ? row.Cells[place] : Cell.Empty;

        var overflows = !layout.IsSheet && row.Cells.Skip(width).Any(IsFilled);
        return new(row.Line, Array.ConvertAll(places, At))
        {
            IsAside = IsAside(row, width),
            Flaw = overflows
                ? $"The row has more cells than the header's {width}. A value may hold an unquoted '{Delimiter}'."
                : null,
        };
    }

    private TableLayout Choose(List<TableLayout> layouts)
    {
        var matches = layouts.FindAll(candidate => candidate.Rows.Take(HeaderWithin).Any(IsHeader));
        return matches switch
        {
            [] => throw NoHeader(layouts),
            [{ IsSheet: true }, _, ..] => throw new UsageException(
                $"Several sheets of {File} have these columns. "
                    + $"Name one with --sheet: {string.Join(", ", matches.Select(m => m.Name))}."
            ),
            [var first, ..] => first,
        };
    }

    private UsageException NoHeader(List<TableLayout> layouts)
    {
        var likeliest = layouts
            .SelectMany(candidate => candidate.Rows.Take(HeaderWithin))
            .MaxBy(row =>
                (required.Count(name => Holds(row, name)), row.Cells.Count(cell => cell.Text.Any(char.IsLetter)))
            );
        if (layouts.Count == 0)
        {
            return new($"{File} has no sheet {Problem.Quote(file.Format.Sheet)}.");
        }

        if (likeliest is not { Cells.Length: > 0 })
        {
            return new($"{File} is empty.");
        }

        var lacking = required.Where(name => !Holds(likeliest, name)).Select(Problem.Quote);
        var header = Problem.Cut(string.Join(", ", likeliest.Cells.Select(cell => cell.Text)), 500);
        var isMisread = layouts[0].IsEncodingGuessed && TextDecoder.LooksMisread(header);
        var advice = isMisread ? $". {EncodingAdvice}" : "";
        return new($"{File} has no column {string.Join(" or ", lacking)}. Its header seems to be: {header}{advice}");
    }
}
