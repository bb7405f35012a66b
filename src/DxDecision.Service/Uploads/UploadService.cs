using DxDecision.Core;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Pathways;
using DxDecision.Service.Uploads.Pages;
using DxDecision.Service.Web;
using DxDecision.Storage;
using DxDecision.Storage.Pathways;
using DxDecision.Tables;

namespace DxDecision.Service.Uploads;

public enum UploadStep
{
    File,
    Columns,
    Preview,
    Confirm,
}

/// <summary>An upload between two steps, as its form carries it.</summary>
/// <param name="Seal">The file, encrypted.</param>
public sealed record WaitingUpload(UploadKind Kind, string FileName, string Seal, UploadChoices Choices);

/// <summary>
/// Leads an upload from step to step. Each step reads the whole table anew, so nothing is kept in between.
/// </summary>
internal sealed class UploadService(UploadSeal seal, PathwayCatalog catalog, Database database, Auditor auditor)
{
    public const string WatchField = "watch";

    public static string BiasField(string code) => $"allowable-{code}";

    /// <param name="step">The one whose page is asked for.</param>
    public async Task<IResult> TakeAsync(UploadKind kind, IUploadJob job, UploadStep step, HttpContext context)
    {
        // The audit trail gets the patients whom the table names, but neither its name nor the rest of it.
        auditor.Target = "";
        try
        {
            var form = await UploadForm.ReadAsync(context);
            var (file, sealedFile) = await FileAsync(form, context);
            auditor.Target = $"bytes={file.Content.Length}";

            var pathways = (await catalog.CurrentAsync(context.RequestAborted)).Set;
            var choices = new UploadChoices(job.Fields(pathways, context.User), Outline(file, form), form);
            var upload = new WaitingUpload(kind, file.Name, sealedFile, choices);
            if (step == UploadStep.Columns || choices.AreGuessed)
            {
                return await Page.RenderAsync<ColumnsPage>(context, new { Upload = upload });
            }

            if (choices.Question() is { } question)
            {
                return await AskAsync(context, upload, question);
            }

            var watch = form[WatchField]
                .OfType<string>()
                .Distinct()
                .ToDictionary(code => code, code => AssayDraft.AllowableBiasIn(form[BiasField(code)], BiasField(code)));
            var request = new UploadRequest(file.AsTable(choices.Format), choices, watch, pathways, context.User);
            return await RunAsync(job, step, request, upload, context);
        }
        catch (UsageException mistake)
        {
            var why = UploadQuestion.Of(mistake.Message, []).Text;
            return await Page.RenderAsync<UploadsPage>(
                context,
                new { Refusal = why },
                StatusCodes.Status422UnprocessableEntity
            );
        }
    }

    private static TableOutline Outline(UploadedFile file, IFormCollection form)
    {
        var format = new TableFormat
        {
            Sheet = form[UploadChoices.SheetField],
            Encoding = TableFormat.EncodingNamed(
                $"{form[SharedFields.Encoding.Name]}" is { Length: > 0 } name ? name : null
            ),
        };
        return TableOutline.Of(file.AsTable(format));
    }

    private static Task<IResult> AskAsync(HttpContext context, WaitingUpload upload, UploadQuestion question) =>
        Page.RenderAsync<ColumnsPage>(
            context,
            new { Upload = upload, Question = question },
            StatusCodes.Status422UnprocessableEntity
        );

    private async Task<(UploadedFile File, string Seal)> FileAsync(IFormCollection form, HttpContext context)
    {
        if (form[UploadForm.SealField] is [{ } waiting])
        {
            return (seal.Open(waiting, context.User), waiting);
        }

        var file = await UploadForm.FileAsync(form, context.RequestAborted);
        return (file, seal.Seal(file, context.User));
    }

    private async Task<IResult> RunAsync(
        IUploadJob job,
        UploadStep step,
        UploadRequest request,
        WaitingUpload upload,
        HttpContext context
    )
    {
        try
        {
            if (step == UploadStep.Preview)
            {
                if (upload.Kind.PreviewShowsPatients)
                {
                    context.User.Demand(Right.ReadPatients);
                }

                var preview = await job.PreviewAsync(request, context.RequestAborted);
                return await Page.RenderAsync<PreviewPage>(context, new { Upload = upload, Report = preview });
            }

            var report = await ConfirmAsync(job, request, context);
            return await Page.RenderAsync<DonePage>(context, new { Upload = upload, Report = report });
        }
        catch (UsageException mistake)
        {
            return await AskAsync(context, upload, UploadQuestion.Of(mistake.Message, upload.Choices.Fields));
        }
    }

    // It is recorded before it is done, and goes on to its end if the browser leaves.
    private async Task<UploadReport> ConfirmAsync(IUploadJob job, UploadRequest request, HttpContext context)
    {
        if (request.Watch.Count > 0)
        {
            context.User.Demand(Right.Admin);
            auditor.Target += $" watch={request.Watch.Count}";
        }

        await auditor.SaveAsync(context, null);
        try
        {
            return await job.ConfirmAsync(request, CancellationToken.None);
        }
        catch (Exception error) when (database.IsOutage(error))
        {
            throw new OutageException(
                "The database became unavailable, so only a part of the table may be stored. "
                    + "Upload it again: nothing is added twice.",
                error
            );
        }
    }
}
