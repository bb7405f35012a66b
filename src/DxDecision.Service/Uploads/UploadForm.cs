using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Tables;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Net.Http.Headers;

namespace DxDecision.Service.Uploads;

/// <summary>Reads a form with a file in it. Left to itself, ASP.NET Core would buffer that on disk.</summary>
internal static class UploadForm
{
    public const string FileField = "file";
    public const string IdField = "upload";
    public const string NoFile = "Choose a file that is not empty.";

    private const string Unreadable = "The form cannot be read. Choose the file again.";
    private const int MaxSmallMegabytes = 10;
    private const int MaxSmallBytes = MaxSmallMegabytes * 1024 * 1024;
    private const int RoomForFields = 64 * 1024;
    private const long MaxDiscardedBytes = 10 * UploadedFile.MaxBytes;
    private const int MaxNameLength = 120;

    private static readonly FormOptions InMemory = new() { MemoryBufferThreshold = MaxSmallBytes + RoomForFields + 1 };

    public static bool HasFile(HttpRequest request) => BoundaryOf(request) is not null;

    /// <summary>Hands the form's file on as it arrives, with its name.</summary>
    /// <exception cref="UsageException">There is none, or it is too large.</exception>
    public static async Task<T> StreamAsync<T>(HttpContext context, Func<string, Stream, Task<T>> take)
    {
        await LimitAsync(context, UploadedFile.MaxBytes, UploadedFile.TooLarge);
        return await GuardedAsync(async () =>
        {
            var reader = new MultipartReader(BoundaryOf(context.Request)!, context.Request.Body);
            while (await reader.ReadNextSectionAsync(context.RequestAborted) is { } section)
            {
                if (section.AsFileSection() is { Name: FileField, FileStream: { } content } file)
                {
                    return await take(Problem.Cut(file.FileName.Replace('\0', ' '), MaxNameLength), content);
                }
            }

            throw new UsageException(NoFile);
        });
    }

    /// <summary>For a small table that is dealt with in one step, and so is only ever in memory.</summary>
    /// <exception cref="UsageException">There is none, or it is too large.</exception>
    public static async Task<(IFormCollection Form, TableFile Table)> ReadSmallAsync(HttpContext context)
    {
        await LimitAsync(context, MaxSmallBytes, $"This file may be {MaxSmallMegabytes} MB.");
        var form = HasFile(context.Request)
            ? await GuardedAsync(() => new FormFeature(context.Request, InMemory).ReadFormAsync(context.RequestAborted))
            : FormCollection.Empty;
        if (form.Files[FileField] is not { Length: > 0 } file)
        {
            throw new UsageException(NoFile);
        }

        UploadedFile.CheckPacking(file.OpenReadStream);
        return (form, UploadedFile.AsTable(file.OpenReadStream, new()));
    }

    private static string? BoundaryOf(HttpRequest request) =>
        MediaTypeHeaderValue.TryParse(request.ContentType, out var type)
        && HeaderUtilities.RemoveQuotes(type.Boundary) is { Length: > 0 } boundary
            ? boundary.Value
            : null;

    private static async Task LimitAsync(HttpContext context, long maxBytes, string refusal)
    {
        var limit = context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>();
        if (context.Request.ContentLength > maxBytes + RoomForFields)
        {
            // A browser shows an answer only when it has sent everything.
            limit.MaxRequestBodySize = MaxDiscardedBytes;
            await context.Request.Body.CopyToAsync(Stream.Null, context.RequestAborted);
            throw new UsageException(refusal);
        }

        limit.MaxRequestBodySize = maxBytes + RoomForFields;
    }

    private static async Task<T> GuardedAsync<T>(Func<Task<T>> read)
    {
        try
        {
            return await read();
        }
        catch (Exception error) when (error is InvalidDataException or (IOException and not BadHttpRequestException))
        {
            throw new UsageException(Unreadable);
        }
    }
}
