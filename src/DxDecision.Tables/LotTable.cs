using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Tables.Results;
using DxDecision.Tables.Times;

namespace DxDecision.Tables;

/// <summary>A table of lot changes, one a row.</summary>
/// <param name="Columns">One for each <see cref="Column"/>, in that order.</param>
/// <param name="Pathway">For rows that name none. It may be left out where the assay's id is unique.</param>
/// <param name="Test">For rows that name none.</param>
internal sealed record LotTable(IReadOnlyList<TableColumn> Columns, string? Pathway, string? Test)
{
    private const string DefaultAuthor = "import";

    public enum Column
    {
        Lot,
        From,
        Device,
        By,
        Pathway,
        Test,
    }

    public SavedTable Open(TableFile file) => SavedTable.Read(file, Columns);

    /// <summary>The whole table, or an error: a table with one unreadable row loads nothing.</summary>
    public List<(WatchedAssay Assay, LotNote Note)> Changes(SavedTable table, PathwaySet pathways, TimeZoneInfo? zone)
    {
        var times = table.TimesIn((int)Column.From, zone);

        List<(WatchedAssay, LotNote)> changes = [];
        Dictionary<(WatchedAssay, DateTimeOffset, string?), string> lots = [];
        foreach (var row in table.Rows)
        {
            var assay = AssayOf(table, row, pathways);
            var note = NoteOf(table, row, times);
            var moment = (assay, note.From, note.Device);
            if (lots.TryGetValue(moment, out var other) && other != note.Lot)
            {
                throw table.Mistake(row, $"An earlier row starts the lot {Problem.Quote(other)} at the same time.");
            }

            lots[moment] = note.Lot;
            changes.Add((assay, note));
        }

        return changes;
    }

    private static string? Label(SavedTable table, TableRow row, Column column)
    {
        var cell = row.Cells[(int)column];
        if (cell.Text.Length > ResultCells.LabelLength || cell.Text.Any(char.IsControl))
        {
            throw table.Mistake(
                row,
                $"{Problem.Quote(cell.Text)} must be one line of at most {ResultCells.LabelLength} characters."
            );
        }

        return cell.IsMissing || cell.Text == "-" ? null : cell.Text;
    }

    // Not IsMissing, because NA is sodium.
    private static string? Id(TableRow row, Column column) =>
        row.Cells[(int)column].Text is { Length: > 0 } id ? id : null;

    private static LotNote NoteOf(SavedTable table, TableRow row, TableTimes times)
    {
        var lot = Label(table, row, Column.Lot) ?? throw table.Mistake(row, "The row names no lot.");
        var cell = row.Cells[(int)Column.From];
        var from = times.Read(cell) ?? throw table.Mistake(row, times.WhyUnreadable(cell));
        return new(lot, from.Start, Label(table, row, Column.Device), Label(table, row, Column.By) ?? DefaultAuthor);
    }

    private WatchedAssay AssayOf(SavedTable table, TableRow row, PathwaySet pathways)
    {
        var pathway = Id(row, Column.Pathway) ?? Pathway;
        var test = Id(row, Column.Test)
            ?? Test
            ?? throw table.Mistake(row, "The row names no assay. Name it in a column `test`, or with --test.");
        bool IsWritten(string name) => name.Equals(test, StringComparison.OrdinalIgnoreCase);
        bool IsInFile(AssayListing listing) =>
            pathway is null || listing.Name.Pathway.Equals(pathway, StringComparison.OrdinalIgnoreCase);
        bool HasCode(AssayListing listing) =>
            listing.Assay.Reader.Codes.Has(TableCodes.Parse(test))
            || listing.Assay.Reader.Codes.Codes.Any(code => IsWritten(code.Value));

        // A lab's own code outranks the id of a pathway's test that happens to be the same word.
        Func<AssayListing, bool>[] ways =
        [
            HasCode,
            listing => IsWritten(listing.Name.Test),
            listing => IsWritten(listing.Assay.Title),
        ];
        var meant = ways.Select(way => pathways.Assays.Where(assay => assay.Listings.Where(IsInFile).Any(way)).ToList())
            .FirstOrDefault(found => found.Count > 0, []);
        var name = Problem.Quote(pathway is null ? test : $"{pathway}/{test}");
        return meant switch
        {
            [var only] => only,
            [] => throw table.Mistake(row, $"There is no active assay {name}. There are: {Names(pathways.Assays)}."),
            var several => throw table.Mistake(
                row,
                $"{name} may be {Names(several)}. Say which in a column `pathway`, or with --pathway."
            ),
        };
    }

    private static string Names(IEnumerable<WatchedAssay> assays) =>
        Problem.Cut(string.Join(", ", assays.Select(assay => assay.Name)), 500);
}
