using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml;
using CsvHelper;
using CsvHelper.Configuration;
using DxDecision.Core;

namespace DxDecision.Tables;

/// <summary>One way to read a file as rows: a sheet of a workbook, or text split at one delimiter.</summary>
/// <param name="Name">The sheet's name, or the delimiter.</param>
/// <param name="Rows">Each enumeration streams the file anew.</param>
internal sealed record TableLayout(string Name, bool IsSheet, IEnumerable<TableRow> Rows)
{
    /// <summary>The text is not Unicode and nobody named its code page, so it is read as Western European.</summary>
    public bool IsEncodingGuessed { get; init; }

    /// <summary>The workbook counts its days from 1904, which matters for a date that is shown as a number.</summary>
    public bool CountsFrom1904 { get; init; }
}

/// <summary>Streams the rows of a CSV, TSV or Excel file, whatever its encoding. Text may be gzipped.</summary>
internal sealed partial record TableFile
{
    private const int BufferSize = 64 * 1024;
    private const int ValidPerStrayByte = 4;
    private static readonly string[] Delimiters = [",", ";", "\t", "|"];
    private readonly Func<Stream> open;

    private TableFile(string name, Func<Stream> open, TableFormat format)
    {
        Name = name;
        Format = format;
        this.open = open;
    }

    /// <summary>What messages call it.</summary>
    public string Name { get; }

    public TableFormat Format { get; init; }

    public long MaxSheetCells { get; init; } = long.MaxValue;

    /// <summary>For a kind of table that is held in memory whole.</summary>
    public int MaxHeldRows { get; init; } = int.MaxValue;

    /// <summary>In bytes, as it is saved.</summary>
    public long Length
    {
        get
        {
            using var stream = open();
            return stream.Length;
        }
    }

    public static TableFile Open(string path, TableFormat format) =>
        File.Exists(path) ? new(path, Opener(path), format) : throw new UsageException($"There is no file {path}.");

    /// <param name="open">Gives a stream that can seek, from its start, each time that it is called.</param>
    public static TableFile Of(string name, Func<Stream> open, TableFormat format) => new(name, open, format);

    /// <summary>Runs a step of reading, and turns a damaged file into a message.</summary>
    public T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is InvalidDataException or XmlException or CsvHelperException)
        {
            throw new UsageException($"{Name} cannot be read as a table: {error.Message.Split('\n')[0]}");
        }
    }

    public List<TableLayout> Layouts() =>
        Start(open) switch
        {
            [(byte)'P', (byte)'K', 3, 4] or [0xD0, 0xCF, 0x11, 0xE0] => new Workbook(open, MaxSheetCells).Sheets(
                Format.Sheet
            ),
            [0x1F, 0x8B, ..] => Delimited(() => new GZipStream(open(), CompressionMode.Decompress)),
            _ => Delimited(open),
        };

    // A pipe can be read only once, so it alone is held in memory.
    private static Func<Stream> Opener(string path)
    {
        // A spreadsheet may still have the file open.
        Stream Open() => new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, BufferSize);

        using var stream = Open();
        if (stream.CanSeek)
        {
            return Open;
        }

        using var copy = new MemoryStream();
        stream.CopyTo(copy);
        var bytes = copy.ToArray();
        return () => new MemoryStream(bytes);
    }

    private static byte[] Start(Func<Stream> open)
    {
        using var stream = open();
        var start = new byte[4];
        return start[..stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
    }

    // A stray byte must not turn a file's every accent into two wrong letters. Other code pages seldom make valid
    // UTF-8.
    private static bool IsUtf8(Func<Stream> open)
    {
        using var reader = new StreamReader(open(), Encoding.UTF8, detectEncodingFromByteOrderMarks: false, BufferSize);
        var buffer = new char[BufferSize];
        long valid = 0;
        long invalid = 0;
        while (reader.Read(buffer) is var length and > 0)
        {
            var text = buffer.AsSpan(0, length);
            foreach (var letter in Ascii.IsValid(text) ? [] : text)
            {
                invalid += letter == '\uFFFD' ? 1 : 0;
                valid += letter is > '\u007F' and not '\uFFFD' ? 1 : 0;
            }
        }

        return valid >= ValidPerStrayByte * invalid;
    }

    private static IEnumerable<TableRow> TextRows(Func<Stream> open, Encoding encoding, string delimiter)
    {
        var settings = new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = delimiter,
            BadDataFound = null,
            IgnoreBlankLines = false,
            TrimOptions = TrimOptions.Trim,
        };
        using var reader = new StreamReader(open(), encoding, detectEncodingFromByteOrderMarks: false, BufferSize);
        while (reader.Peek() == '\uFEFF')
        {
            _ = reader.Read();
        }

        using var parser = new CsvParser(reader, settings);
        for (var line = 1; parser.Read(); line = parser.RawRow + 1)
        {
            // A quote that is never closed swallows the rest of the file.
            var isUnclosed =
                parser.RawRow > line
                && parser.RawRecord.Count(c => c == '"') % 2 == 1
                && parser.RawRecord.Contains(delimiter, StringComparison.Ordinal);
            if (isUnclosed)
            {
                throw new InvalidDataException($"A quote on line {line} is never closed.");
            }

            yield return new(line, Array.ConvertAll(parser.Record ?? [], Cell.Of));
        }
    }

    // A file that is Unicode is read as that, whatever code page was named.
    private List<TableLayout> Delimited(Func<Stream> text)
    {
        RefuseMarkup(text);
        var known = TextDecoder.Wide(Start(text)) ?? (IsUtf8(text) ? Encoding.UTF8 : Format.Encoding);
        var encoding = known ?? TextDecoder.Windows1252;
        return
        [
            .. Delimiters.Select(delimiter => new TableLayout(
                delimiter,
                IsSheet: false,
                TextRows(text, encoding, delimiter)
            )
            {
                IsEncodingGuessed = known is null,
            }),
        ];
    }

    private void RefuseMarkup(Func<Stream> text)
    {
        using var plain = SavedText.Open(text);
        var start = Encoding.UTF8.GetString(SavedText.Start(plain, 200));
        if (Markup().IsMatch(start))
        {
            throw new UsageException(
                $"{Name} is a web page or an XML document, whatever its name ends in. "
                    + "Open it in a spreadsheet, and save it as .xlsx or CSV."
            );
        }
    }

    [GeneratedRegex(
        @"^[\s\uFEFF]*(<(!doctype|!--|\?xml|html|head|meta|style|body|table)|MIME-Version:)",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Markup();
}
