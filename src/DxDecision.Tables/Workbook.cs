using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Xml;
using ExcelDataReader;
using ExcelDataReader.Exceptions;

namespace DxDecision.Tables;

/// <summary>Streams the sheets of an Excel file. One that cannot be read is an <see cref="InvalidDataException"/>.</summary>
internal sealed class Workbook(Func<Stream> open, long maxSheetCells)
{
    /// <param name="wanted">Null for all.</param>
    public List<TableLayout> Sheets(string? wanted)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        var countsFrom1904 = CountsFrom1904();
        using var stream = open();
        using var book = Open(stream);
        List<TableLayout> sheets = [];
        var place = 0;
        do
        {
            if (wanted is null || new Cell(book.Name).Is(wanted))
            {
                sheets.Add(new(book.Name, IsSheet: true, Rows(place)) { CountsFrom1904 = countsFrom1904 });
            }

            place++;
        } while (Guarded(book.NextResult));
        return sheets;
    }

    private static IExcelDataReader Open(Stream stream) =>
        Guarded(() => ExcelReaderFactory.CreateReader(stream, new() { SinglePassMode = true }));

    // The library lets through whatever a malformed part happens to cause.
    private static T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (ExcelReaderException error)
        {
            throw new InvalidDataException(error.Message, error);
        }
        catch (Exception error)
            when (error
                    is FormatException
                        or ArgumentException
                        or OverflowException
                        or NullReferenceException
                        or IndexOutOfRangeException
                        or KeyNotFoundException
                        or EndOfStreamException
                        or NotSupportedException
            )
        {
            throw new InvalidDataException(
                "The workbook is damaged. Open it in a spreadsheet, and save it again.",
                error
            );
        }
    }

    private static Cell CellOf(IExcelDataReader book, int column) =>
        book.GetValue(column) switch
        {
            DateTime time => CellOf(time),

            // Strict Open XML writes times as text, and the library gives a bare time of day today's date.
            DateTimeOffset time
                when IsBareClock(time, book.GetNumberFormatString(column, CultureInfo.InvariantCulture)) => CellOf(
                time.TimeOfDay
            ),
            DateTimeOffset time => CellOf(time.DateTime),
            TimeSpan span => CellOf(span),
            double number => new(number.ToString("G15", CultureInfo.InvariantCulture), IsTyped: true),
            var other => Cell.Of($"{other}"),
        };

    private static bool IsBareClock(DateTimeOffset time, string? format) =>
        Math.Abs((time.Date - DateTime.Today).Days) <= 1 && !format.AsSpan().ContainsAny("dyDY");

    // A spreadsheet holds a time as a fraction of a day, so 08:30 may be a hair less.
    private static Cell CellOf(DateTime time)
    {
        var near = time.Year < DateTime.MaxValue.Year ? time.AddMilliseconds(5) : time;
        var form = near.TimeOfDay < TimeSpan.FromSeconds(1) ? "yyyy-MM-dd" : "s";
        return new(near.ToString(form, CultureInfo.InvariantCulture), IsTyped: true);
    }

    private static Cell CellOf(TimeSpan span) =>
        new(
            TimeSpan.FromSeconds(Math.Round(span.TotalSeconds)).ToString("c", CultureInfo.InvariantCulture),
            IsTyped: true
        );

    // The library applies this to cells that are shown as dates, but does not tell it.
    private bool CountsFrom1904()
    {
        using var stream = open();
        if (stream.ReadByte() != 'P')
        {
            return false;
        }

        using var zip = new ZipArchive(stream);
        if (zip.GetEntry("content.xml") is not null)
        {
            throw new InvalidDataException("It is an OpenDocument file. Save it as .xlsx or CSV.");
        }

        if (zip.GetEntry("xl/workbook.xml") is not { } part)
        {
            return false;
        }

        using var xml = XmlReader.Create(part.Open(), new() { CloseInput = true });
        while (xml.Read())
        {
            if (xml.LocalName == "workbookPr")
            {
                return xml.GetAttribute("date1904") is "1" or "true";
            }
        }

        return false;
    }

    private IEnumerable<TableRow> Rows(int place)
    {
        using var stream = open();
        using var book = Open(stream);
        for (var skipped = 0; skipped < place; skipped++)
        {
            Guarded(book.NextResult);
        }

        for (var line = 1; Guarded(book.Read); line++)
        {
            if ((long)line * book.FieldCount > maxSheetCells)
            {
                throw new InvalidDataException($"A sheet may hold {maxSheetCells / 1_000_000} million cells.");
            }

            yield return new(line, [.. Enumerable.Range(0, book.FieldCount).Select(column => CellOf(book, column))]);
        }
    }
}
