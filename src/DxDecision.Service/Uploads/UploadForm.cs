using DxDecision.Core;
using DxDecision.Core.Facts;
using Microsoft.AspNetCore.Http.Features;

namespace DxDecision.Service.Uploads;

/// <summary>
/// Reads the form of a step, with the file in it. Left to itself, ASP.NET Core would buffer that on disk.
/// </summary>
internal static class UploadForm
{
    public const string FileField = "file";
    public const string SealField = "upload";

    // A sealed file is a third longer than the file, and the choices come with it.
    private const int MaxBodyBytes = UploadedFile.MaxBytes / 2 * 3;
    private const long MaxDiscardedBytes = 100L * UploadedFile.MaxBytes;
    private const int MaxNameLength = 120;

    private static readonly FormOptions InMemory = new()
    {
        MemoryBufferThreshold = MaxBodyBytes + 1,
        MultipartBodyLengthLimit = MaxBodyBytes,
        ValueLengthLimit = MaxBodyBytes,
        ValueCountLimit = 5_000,
    };

    /// <exception cref="UsageException">The form is too large, or is none.</exception>
    public static async Task<IFormCollection> ReadAsync(HttpContext context)
    {
        var request = context.Request;
        var limit = context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>();
        if (request.ContentLength > MaxBodyBytes)
        {
            // A browser shows an answer only when it has sent everything.
            limit.MaxRequestBodySize = MaxDiscardedBytes;
            await request.Body.CopyToAsync(Stream.Null, context.RequestAborted);
            throw new UsageException(UploadedFile.TooLarge);
        }

        limit.MaxRequestBodySize = MaxBodyBytes;
        try
        {
            return request.HasFormContentType
                ? await new FormFeature(request, InMemory).ReadFormAsync(context.RequestAborted)
                : FormCollection.Empty;
        }
        catch (Exception error) when (error is InvalidDataException or (IOException and not BadHttpRequestException))
        {
            throw new UsageException("The form cannot be read. Choose the file again.");
        }
    }

    /// <exception cref="UsageException">There is none, or it is too large.</exception>
    public static async Task<UploadedFile> FileAsync(IFormCollection form, CancellationToken cancel)
    {
        if (form.Files[FileField] is not { Length: > 0 } file)
        {
            throw new UsageException("Choose a file that is not empty.");
        }

        var content = new byte[file.Length];
        await using var stream = file.OpenReadStream();
        await stream.ReadExactlyAsync(content, cancel);
        return UploadedFile.Of(Problem.Cut(file.FileName, MaxNameLength), content);
    }
}
