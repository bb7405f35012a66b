using System.IO.Compression;
using DxDecision.Core;
using DxDecision.Tables;

namespace DxDecision.Service.Uploads;

/// <summary>A table that someone has uploaded. It is only ever in memory.</summary>
/// <param name="Name">It may name a patient, so it is shown to its owner and kept nowhere.</param>
internal sealed record UploadedFile(string Name, byte[] Content)
{
    public const int MaxMegabytes = 10;
    public const int MaxBytes = MaxMegabytes * 1024 * 1024;

    /// <summary>What messages call it.</summary>
    public const string Label = "The file";

    // A workbook is zipped XML, which is about ten times as long.
    private const long MaxWorkbookBytes = 20L * MaxBytes;
    private const long MaxSheetCells = 5_000_000;

    public static string TooLarge { get; } =
        $"An upload may be {MaxMegabytes} MB, also once it is unpacked. "
        + "Split the table by period, or load it with the command `dxdecision import`.";

    /// <summary>Unpacks a gzipped table.</summary>
    /// <exception cref="UsageException">It is too large, or its packing is damaged.</exception>
    public static UploadedFile Of(string name, byte[] sent)
    {
        try
        {
            var content = SavedText.IsGzip(sent) ? Unpacked(sent) : sent;
            var isTooLarge =
                content.Length > MaxBytes || SavedText.IsGzip(content) || UnzippedLength(content) > MaxWorkbookBytes;
            return isTooLarge ? throw new UsageException(TooLarge) : new(name, content);
        }
        catch (InvalidDataException)
        {
            throw new UsageException($"{Label} is damaged, or was cut short.");
        }
    }

    public TableFile AsTable(TableFormat format) =>
        TableFile.InMemory(Label, Content, format) with
        {
            MaxSheetCells = MaxSheetCells,
        };

    // One byte more than is allowed shows that it is too large.
    private static byte[] Unpacked(byte[] packed)
    {
        using var stream = new GZipStream(new MemoryStream(packed), CompressionMode.Decompress);
        return SavedText.Start(stream, MaxBytes + 1);
    }

    private static double UnzippedLength(byte[] content)
    {
        if (content is not [(byte)'P', (byte)'K', 3, 4, ..])
        {
            return 0;
        }

        using var zip = new ZipArchive(new MemoryStream(content));
        return zip.Entries.Sum(entry => (double)entry.Length);
    }
}
