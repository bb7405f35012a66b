using DxDecision.Core;
using DxDecision.Service.Access;
using DxDecision.Service.Configuration;
using DxDecision.Service.Loads;
using DxDecision.Service.Uploads.Pages;
using DxDecision.Service.Web;
using DxDecision.Storage.Loads;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;
using DxDecision.Tables;

namespace DxDecision.Service.Uploads;

/// <summary>Shows where an upload stands. Each page has an address, so it can be left, reloaded and gone back to.</summary>
internal sealed class UploadViews(
    UploadGate gate,
    UploadStore store,
    JobTable jobs,
    LoadBook loads,
    PathwayCatalog catalog,
    Settings settings
)
{
    public static string OwnerOf(HttpContext context) => context.User.Identity?.Name ?? "";

    /// <exception cref="UsageException">It has expired, or is another's.</exception>
    public async Task<WaitingUpload> RequireAsync(UploadKind kind, string? id, HttpContext context) =>
        await store.FindAsync(id ?? "", context.RequestAborted) is { } row
        && row.Kind == kind.Id
        && row.Owner == OwnerOf(context)
            ? new(kind, row)
            : throw new UsageException(UploadedFile.Gone);

    public async Task<IResult> ShowAsync(UploadKind kind, UploadStep step, HttpContext context)
    {
        var id = context.Given(UploadForm.IdField);
        var upload = await RequireAsync(kind, id, context);
        var job = upload.Row.Job is { } started ? await jobs.FindAsync(started, context.RequestAborted) : null;

        // A job writes its answer before it ends.
        upload = job is { EndedAt: not null } ? await RequireAsync(kind, id, context) : upload;
        var reached =
            upload.Row.IsConfirmed ? UploadStep.Confirm
            : job is null || upload.Answer?.Question is not null ? UploadStep.Columns
            : UploadStep.Preview;
        if (step > reached || (step < reached && upload.Row.IsConfirmed))
        {
            return TypedResults.LocalRedirect(upload.Path(reached));
        }

        return (step, upload.Answer?.Report) switch
        {
            (UploadStep.Columns, _) => await ShowColumnsAsync(upload, context),
            (_, null) => await Page.RenderAsync<ProgressPage>(context, new { Upload = upload, Job = job }),
            (UploadStep.Preview, var report) => await Page.RenderAsync<PreviewPage>(
                context,
                new { Upload = upload, Report = report }
            ),
            var (_, report) => await Page.RenderAsync<DonePage>(context, new { Upload = upload, Report = report }),
        };
    }

    private async Task<IResult> ShowColumnsAsync(WaitingUpload upload, HttpContext context)
    {
        var cancel = context.RequestAborted;
        var fields = upload.Kind.Fields(
            (await catalog.CurrentAsync(cancel)).Set,
            settings,
            context.User.Source() is null
        );
        var typed = upload.Typed.ToDictionary();
        var outline = await gate.PassAsync(() => Outline(upload, fields, typed), cancel);
        var isRemembered = false;
        if (typed.GetValueOrDefault(WaitingUpload.ShownField) != WaitingUpload.HeaderOf(outline))
        {
            // Nobody has seen these columns yet.
            var remembered = await TableChoices.RememberedAsync(fields, outline, loads, cancel);
            var columns = fields
                .Where(field => field.Group == FieldGroup.Column)
                .Select(field => field.Name)
                .ToHashSet();
            var others = typed.UnionBy(remembered ?? [], pair => pair.Key).Where(pair => !columns.Contains(pair.Key));
            typed = others
                .Concat(TableChoices.Columns(fields, outline, new Dictionary<string, int?>(), remembered))
                .ToDictionary();
            isRemembered = remembered is not null;
        }

        var question = upload.Answer?.Question;
        return await Page.RenderAsync<ColumnsPage>(
            context,
            new
            {
                Upload = upload,
                Choices = new TableChoices(fields, outline, typed),
                IsRemembered = isRemembered,
                Question = question,
            },
            question is null ? StatusCodes.Status200OK : StatusCodes.Status422UnprocessableEntity
        );
    }

    // The page must show also when what was typed finds no header, since that is where it is mended.
    private TableOutline Outline(WaitingUpload upload, List<TableField> fields, Dictionary<string, string> typed)
    {
        try
        {
            return upload.Open(store, fields, typed).Choices.Outline;
        }
        catch (UsageException) when (typed.Count > 0)
        {
            return upload.Open(store, fields, new Dictionary<string, string>()).Choices.Outline;
        }
    }
}
