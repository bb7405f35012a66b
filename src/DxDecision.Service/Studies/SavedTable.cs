using DxDecision.Service.Hosting;

namespace DxDecision.Service.Studies;

/// <summary>All that a <see cref="TableReader"/> gives, held in memory. One malformed row stops the reading.</summary>
/// <param name="Rows">Their cells in the order of the names asked for.</param>
/// <param name="Notes">What was passed over.</param>
internal sealed record SavedTable(string File, List<TableRow> Rows, string Delimiter, List<string> Notes)
{
    public const long MaxBytes = 256L * 1024 * 1024;
    public static readonly string[] Endings = [".csv", ".tsv", ".xlsx", ".xls"];
    private const long MaxSheetCells = 50_000_000;

    public static SavedTable Read(string file, IReadOnlyList<string> columns, string? sheet = null) =>
        Read(file, columns.Select(name => new TableColumn(name)).ToList(), sheet);

    public static SavedTable Read(string file, IReadOnlyList<TableColumn> columns, string? sheet)
    {
        if (System.IO.File.Exists(file) && new FileInfo(file).Length > MaxBytes)
        {
            throw new UsageException($"{file} is over {MaxBytes >> 20} MB.");
        }

        var reader = new TableReader(new(file, MaxSheetCells), columns, sheet);
        var table = new SavedTable(file, [], reader.Delimiter, []);
        foreach (var row in reader.Rows())
        {
            if (row.IsAside)
            {
                table.Notes.Add(TableReader.NoteOn(row));
                continue;
            }

            table.Rows.Add(row.Flaw is null ? row : throw table.Mistake(row, row.Flaw));
        }

        return table;
    }

    public UsageException Mistake(TableRow row, string message) => new($"{File}:{row.Line}: {message}");
}
