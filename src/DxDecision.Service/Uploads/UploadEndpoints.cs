using DxDecision.Service.Access;
using DxDecision.Service.Uploads.Pages;
using DxDecision.Service.Web;

namespace DxDecision.Service.Uploads;

/// <summary>The console's uploads: choose the file, choose the columns, see what would happen, and confirm.</summary>
internal static class UploadEndpoints
{
    public static IServiceCollection AddUploads(this IServiceCollection services) =>
        services
            .AddSingleton<UploadGate>()
            .AddSingleton<UploadSeal>()
            .AddScoped<UploadIntake>()
            .AddScoped<ResultUpload>()
            .AddScoped<ControlUpload>()
            .AddSingleton<LotUpload>()
            .AddScoped<OutcomeUpload>()
            .AddSingleton<StudyUpload>()
            .AddScoped<UploadService>();

    public static void MapUploads(this WebApplication app)
    {
        var pages = app.MapGroup("").ExcludeFromDescription();
        Right[] anyUploader = [.. UploadKind.All.SelectMany(kind => kind.AnyOf).Distinct()];
        pages
            .MapGet("/uploads", (HttpContext context, CancellationToken _) => Page.RenderAsync<UploadsPage>(context))
            .Needs(anyUploader);

        // A step's address is opened like this from the history, or after signing in again.
        pages
            .MapGet("/uploads/{kind}/{step}", (HttpContext context, CancellationToken _) =>
                Page.RenderAsync<UploadsPage>(context, new { Refusal = UploadSeal.Expired }, StatusCodes.Status410Gone)
            )
            .Needs(anyUploader);

        pages.MapSteps<ResultUpload>(UploadKind.Results);
        pages.MapSteps<ControlUpload>(UploadKind.Controls);
        pages.MapSteps<LotUpload>(UploadKind.Lots);
        pages.MapSteps<OutcomeUpload>(UploadKind.Outcomes);
        pages.MapSteps<StudyUpload>(UploadKind.Study);
    }

    private static void MapSteps<T>(this RouteGroupBuilder pages, UploadKind kind)
        where T : class, IUploadJob
    {
        foreach (var step in new[] { UploadStep.Columns, UploadStep.Preview, UploadStep.Confirm })
        {
            pages
                .MapPost(kind.Path(step), (HttpContext context, UploadGate gate, UploadService service, T job) =>
                    gate.PassAsync(() => service.TakeAsync(kind, job, step, context), context.RequestAborted)
                )
                .WithMetadata(new ReadsOwnForm())
                .Needs([.. kind.AnyOf]);
        }
    }
}
