using System.IO.Compression;
using DxDecision.Core;
using DxDecision.Service.Loads;
using DxDecision.Storage.Model;
using DxDecision.Storage.Queries;
using DxDecision.Tables;

namespace DxDecision.Service.Uploads;

/// <summary>Opens a table that someone has uploaded, within the limits that keep it from filling a replica's memory.</summary>
internal static class UploadedFile
{
    public const int MaxMegabytes = 200;
    public const long MaxBytes = MaxMegabytes * 1024L * 1024;
    public const string Gone =
        "The upload has expired: it waits for an hour, only for the person who chose it, and not past an erasure that may "
        + "concern it. Choose the file again.";

    // A workbook is zipped XML, which is about ten times as long. Its texts are held in memory, and its sheets are not.
    private const long MaxWorkbookBytes = 20 * MaxBytes;
    private const long MaxHeldBytes = MaxBytes / 2;
    private const long MaxSheetCells = 50_000_000;
    private const int MaxHeldRows = 100_000;

    public static string TooLarge { get; } =
        $"An upload may be {MaxMegabytes} MB, also once it is unpacked. "
        + "Split the table by period, or load it with the command `dxdecision import`.";

    public static Func<Stream> Opener(UploadStore store, UploadRow upload) => () => new UploadStream(store, upload);

    public static TableFile AsTable(Func<Stream> open, TableFormat format) =>
        TableFile.Of(TableQuestion.FileLabel, open, format) with
        {
            MaxSheetCells = MaxSheetCells,
            MaxHeldRows = MaxHeldRows,
        };

    /// <exception cref="UsageException">It is too large once it is unpacked, or its packing is damaged.</exception>
    public static void CheckPacking(Func<Stream> open)
    {
        try
        {
            var isTooLarge = SavedText.Start(open(), 4) switch
            {
                [(byte)'P', (byte)'K', 3, 4] => IsWorkbookTooLarge(open),
                var start => SavedText.IsGzip(start) && IsTextTooLarge(open),
            };
            if (isTooLarge)
            {
                throw new UsageException(TooLarge);
            }
        }
        catch (InvalidDataException)
        {
            throw new UsageException($"{TableQuestion.FileLabel} is damaged, or was cut short.");
        }
    }

    private static bool IsTextTooLarge(Func<Stream> open)
    {
        using var text = new GZipStream(open(), CompressionMode.Decompress);
        var buffer = new byte[64 * 1024];
        long length = 0;
        while (length <= MaxBytes && text.Read(buffer) is var read and > 0)
        {
            length += read;
        }

        return length > MaxBytes;
    }

    private static bool IsWorkbookTooLarge(Func<Stream> open)
    {
        using var zip = new ZipArchive(open());
        var bySheet = zip.Entries.ToLookup(
            entry => entry.FullName.Contains("worksheets/", StringComparison.OrdinalIgnoreCase),
            entry => (double)entry.Length
        );
        return bySheet[true].Sum() > MaxWorkbookBytes || bySheet[false].Sum() > MaxHeldBytes;
    }
}
