using System.Globalization;
using System.Text;
using CsvHelper;
using CsvHelper.Configuration;
using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Service.Hosting;
using ExcelDataReader;
using ExcelDataReader.Exceptions;

namespace DxDecision.Service.Studies;

/// <summary>A cell's text. A spreadsheet's own number or date is <see cref="IsTyped"/>, and written in one fixed way.</summary>
internal readonly record struct Cell(string Text, bool IsTyped = false)
{
    private static readonly HashSet<string> Blanks = new(
        ["", "na", "n/a", "n.a.", "#n/a", "nan", "null", ".", "?", "missing", "\\N"],
        StringComparer.OrdinalIgnoreCase
    );

    public bool IsMissing => Blanks.Contains(Text);
}

internal sealed record TableRow(int Line, Cell[] Cells);

/// <summary>
/// Some named columns of a CSV, TSV or Excel file as people save it. The header is the first row that holds all the
/// names, which also settles the delimiter and passes over any title above it.
/// </summary>
/// <param name="Rows">Their cells in the order of the names asked for.</param>
/// <param name="Notes">What was passed over.</param>
internal sealed record SavedTable(string File, List<TableRow> Rows, string Delimiter, List<string> Notes)
{
    public const long MaxBytes = 256L * 1024 * 1024;
    public static readonly string[] Endings = [".csv", ".tsv", ".xlsx", ".xls"];
    private const int HeaderWithin = 50;
    private static readonly string[] Delimiters = [",", ";", "\t", "|"];

    public static SavedTable Read(string file, IReadOnlyList<string> columns, string? sheet = null)
    {
        if (!System.IO.File.Exists(file) || new FileInfo(file).Length > MaxBytes)
        {
            throw new UsageException(
                System.IO.File.Exists(file) ? $"{file} is over {MaxBytes >> 20} MB." : $"There is no file {file}."
            );
        }

        var bytes = System.IO.File.ReadAllBytes(file);
        try
        {
            var readings = bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..]
                ? Sheets(bytes, sheet)
                : Delimited(TextDecoder.Decode(bytes));
            var matches = readings
                .Where(reading => reading.Rows.Take(HeaderWithin).Any(row => Places(row, columns) is not null))
                .ToList();
            return matches switch
            {
                [] => throw NoHeader(file, columns, readings),
                [var first, _, ..] when !Delimiters.Contains(first.Name) => throw new UsageException(
                    $"Several sheets of {file} have these columns. Name one with --sheet: {string.Join(", ", matches.Select(m => m.Name))}."
                ),
                [var first, ..] => Select(file, first.Name, first.Rows, columns),
            };
        }
        catch (Exception error)
            when (error is ExcelReaderException or InvalidDataException or System.Xml.XmlException or CsvHelperException
            )
        {
            throw new UsageException($"{file} cannot be read as a table: {error.Message.Split('\n')[0]}");
        }
    }

    public UsageException Mistake(TableRow row, string message) => new($"{File}:{row.Line}: {message}");

    private static SavedTable Select(
        string file,
        string delimiter,
        IEnumerable<TableRow> rows,
        IReadOnlyList<string> columns
    )
    {
        var table = new SavedTable(file, [], delimiter, []);
        var (places, width) = ((int[]?)null, 0);
        foreach (var row in rows)
        {
            var filled = Array.FindAll(row.Cells, cell => cell.Text.Length > 0);
            if (Places(row, columns) is { } header)
            {
                (places, width) = (header, row.Cells.Length);
                if (columns.FirstOrDefault(name => row.Cells.Count(cell => Same(cell.Text, name)) > 1) is { } twice)
                {
                    throw table.Mistake(row, $"Two columns are called {Problem.Quote(twice)}.");
                }
            }
            else if (places is null || filled.Length == 0)
            {
                continue;
            }
            else if (IsAside(filled, row, width))
            {
                table.Notes.Add($"Line {row.Line} is taken for a total or a note, and left out.");
            }
            else if (row.Cells.Skip(width).Any(cell => cell.Text.Length > 0) && Delimiters.Contains(delimiter))
            {
                throw table.Mistake(
                    row,
                    $"The row has more cells than the header's {width}. A value may hold an unquoted '{delimiter}'."
                );
            }
            else
            {
                table.Rows.Add(
                    new(
                        row.Line,
                        Array.ConvertAll(places, place => place < row.Cells.Length ? row.Cells[place] : new(""))
                    )
                );
            }
        }

        return table.Rows.Count > 0 ? table : throw new UsageException($"{file} has no rows under its header.");
    }

    private static bool IsAside(Cell[] filled, TableRow row, int width) =>
        filled[0].Text.ToLowerInvariant().TrimEnd(':')
            is "total"
                or "totals"
                or "grand total"
                or "sum"
                or "mean"
                or "average"
        || filled[0].Text is ['#', ' ', ..]
        || (filled.Length == 1 && width > 1 && row.Cells[0].Text.Count(c => c == ' ') > 1);

    private static bool Same(string written, string name) =>
        written.Equals(Tidy(name), StringComparison.OrdinalIgnoreCase);

    private static int[]? Places(TableRow row, IReadOnlyList<string> columns) =>
        Array.Exists(row.Cells, cell => Same(cell.Text, columns[0]))
        && columns.Select(name => Array.FindIndex(row.Cells, cell => Same(cell.Text, name))).ToArray() is var places
        && !places.Contains(-1)
            ? places
            : null;

    private static UsageException NoHeader(
        string file,
        IReadOnlyList<string> columns,
        List<(string Name, IEnumerable<TableRow> Rows)> readings
    )
    {
        var likeliest = readings
            .SelectMany(reading => reading.Rows.Take(HeaderWithin))
            .MaxBy(row =>
                (
                    columns.Count(name => row.Cells.Any(cell => Same(cell.Text, name))),
                    row.Cells.Count(cell => cell.Text.Any(char.IsLetter))
                )
            )
            ?.Cells
            ?? [];
        var lacking = columns.Where(name => !likeliest.Any(cell => Same(cell.Text, name))).Select(Problem.Quote);
        return new(
            likeliest.Length == 0
                ? $"{file} is empty."
                : $"{file} has no column {string.Join(" or ", lacking)}. Its header seems to be: {Problem.Cut(string.Join(", ", likeliest.Select(cell => cell.Text)), 500)}"
        );
    }

    // Also undoes ="007", which keeps a spreadsheet from dropping the zeros.
    private static string Tidy(string text) =>
        Ascii.IsValid(text) && !text.StartsWith("=\"", StringComparison.Ordinal)
            ? text.Trim(' ', '\t', '\r', '\n', '\0', '\u001a')
        : string.Concat(text.EnumerateRunes().Where(rune => rune.Value is not (0xFEFF or 0x200B or 0xFFFE)))
            .Normalize(NormalizationForm.FormKC)
            .Trim()
            is var tidy
        && tidy is ['=', '"', .. var inner, '"']
            ? inner
        : tidy;

    private static List<(string Name, IEnumerable<TableRow> Rows)> Delimited(string text)
    {
        IEnumerable<TableRow> Rows(string delimiter)
        {
            var settings = new CsvConfiguration(CultureInfo.InvariantCulture)
            {
                Delimiter = delimiter,
                BadDataFound = null,
                IgnoreBlankLines = false,
                TrimOptions = TrimOptions.Trim,
            };
            using var parser = new CsvParser(new StringReader(text), settings);
            for (var line = 1; parser.Read(); line = parser.RawRow + 1)
            {
                // A quote that is never closed swallows the rest of the file.
                yield return parser.RawRow > line
                && parser.RawRecord.Count(c => c == '"') % 2 == 1
                && parser.RawRecord.Contains(delimiter, StringComparison.Ordinal)
                    ? throw new InvalidDataException($"A quote on line {line} is never closed.")
                    : new(line, Array.ConvertAll(parser.Record ?? [], cell => new Cell(Tidy(cell))));
            }
        }

        return [.. Delimiters.Select(delimiter => (delimiter, Rows(delimiter)))];
    }

    private static List<(string Name, IEnumerable<TableRow> Rows)> Sheets(byte[] bytes, string? wanted)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        List<(string, IEnumerable<TableRow>)> sheets = [];
        using var book = ExcelReaderFactory.CreateReader(new MemoryStream(bytes));
        do
        {
            List<TableRow> rows = [];
            for (var cells = 0L; (wanted is null || Same(book.Name, wanted)) && book.Read(); )
            {
                rows.Add(
                    (cells += book.FieldCount) > 50_000_000
                        ? throw new InvalidDataException("A sheet may hold 50 million cells.")
                        : new(
                            rows.Count + 1,
                            [
                                .. Enumerable
                                    .Range(0, book.FieldCount)
                                    .Select(i =>
                                        book.GetValue(i) switch
                                        {
                                            DateTime time => new Cell(
                                                time.ToString(
                                                    time.TimeOfDay == default ? "yyyy-MM-dd" : "s",
                                                    CultureInfo.InvariantCulture
                                                ),
                                                IsTyped: true
                                            ),
                                            double number => new Cell(
                                                number.ToString("G15", CultureInfo.InvariantCulture),
                                                IsTyped: true
                                            ),
                                            var other => new Cell(Tidy($"{other}")),
                                        }
                                    ),
                            ]
                        )
                );
            }

            sheets.Add((book.Name, rows));
        } while (book.NextResult());
        return sheets;
    }
}
