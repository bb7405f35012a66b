using DxDecision.Core;
using DxDecision.Tables.Times;

namespace DxDecision.Tables;

/// <summary>All that a <see cref="TableReader"/> gives, held in memory. One malformed row stops the reading.</summary>
/// <param name="Rows">Their cells in the order of the names asked for.</param>
/// <param name="Notes">What was passed over.</param>
internal sealed record SavedTable(
    string File,
    TableFormat Format,
    List<TableRow> Rows,
    string Delimiter,
    List<string> Notes
)
{
    public const long MaxBytes = 256L * 1024 * 1024;
    public static readonly string[] Endings = [".csv", ".tsv", ".xlsx", ".xls"];
    private const long MaxSheetCells = 50_000_000;

    /// <inheritdoc cref="TableLayout.CountsFrom1904"/>
    public bool CountsFrom1904 { get; init; }

    public static SavedTable Read(TableFile file, IReadOnlyList<TableColumn> columns)
    {
        if (file.Length > MaxBytes)
        {
            throw new UsageException($"{file.Name} is over {MaxBytes >> 20} MB.");
        }

        var reader = new TableReader(
            file with
            {
                MaxSheetCells = Math.Min(file.MaxSheetCells, MaxSheetCells),
            },
            columns
        );
        var table = new SavedTable(file.Name, file.Format, [], reader.Delimiter, [])
        {
            CountsFrom1904 = reader.CountsFrom1904,
        };
        foreach (var row in reader.Rows())
        {
            if (row.IsAside)
            {
                table.Notes.Add(TableReader.NoteOn(row));
                continue;
            }

            if (table.Rows.Count == file.MaxHeldRows)
            {
                throw new UsageException($"{file.Name} has more than {file.MaxHeldRows:N0} rows. Split it.");
            }

            table.Rows.Add(row.Flaw is null ? row : throw table.Mistake(row, row.Flaw));
        }

        return table;
    }

    public UsageException Mistake(TableRow row, string message) => new($"{File}:{row.Line}: {message}");

    /// <summary>A reader of one column's dates, which has learnt from all of them.</summary>
    /// <exception cref="UsageException">They can be read in two ways.</exception>
    public TableTimes TimesIn(int column, TimeZoneInfo? zone)
    {
        var times = new TableTimes(Format.DateFormat, zone) { CountsFrom1904 = CountsFrom1904 };
        Rows.ForEach(row => times.Learn(row.Cells[column], row.Line));
        return times.Doubt is var (line, message) ? throw Mistake(new(line, []), message) : times;
    }
}
