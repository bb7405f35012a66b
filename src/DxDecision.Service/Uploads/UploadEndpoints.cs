using DxDecision.Core;
using DxDecision.Service.Access;
using DxDecision.Service.Jobs;
using DxDecision.Service.Loads;
using DxDecision.Service.Uploads.Pages;
using DxDecision.Service.Web;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Uploads;

/// <summary>The console's uploads: choose the file, choose the columns, see what would happen, and confirm.</summary>
internal static class UploadEndpoints
{
    // A preview's form has two fields for each new test.
    private const int MostFields = 5_000;

    public static IServiceCollection AddUploads(this IServiceCollection services) =>
        services
            .AddSingleton<UploadStore>()
            .AddSingleton<UploadGate>()
            .AddSingleton<UploadViews>()
            .AddScoped<UploadSteps>()
            .AddSingleton<IJob, UploadJob>();

    public static void MapUploads(this WebApplication app)
    {
        var pages = app.MapGroup("/uploads").ExcludeFromDescription();
        pages.MapPage<UploadsPage>("/", [.. UploadKind.All.SelectMany(kind => kind.AnyOf).Distinct()]);
        foreach (var kind in UploadKind.All)
        {
            var own = pages.MapGroup($"/{kind.Id}").Needs([.. kind.AnyOf]);
            foreach (var step in new[] { UploadStep.Columns, UploadStep.Preview, UploadStep.Confirm })
            {
                own.MapGet(step.Name(), (HttpContext context, UploadViews views) =>
                    OrStartAgainAsync(views.ShowAsync(kind, step, context), context)
                );
                own.MapPost(step.Name(), (HttpContext context, UploadSteps steps) =>
                        OrStartAgainAsync(steps.TakeAsync(kind, step, context), context)
                    )
                    .WithMetadata(new ReadsOwnForm())
                    .WithFormOptions(valueCountLimit: MostFields);
            }

            own.MapPost("cancel", (HttpContext context, UploadSteps steps) =>
                OrStartAgainAsync(steps.CancelAsync(kind, context), context)
            );
        }
    }

    private static async Task<IResult> OrStartAgainAsync(Task<IResult> step, HttpContext context)
    {
        try
        {
            return await step;
        }
        catch (UsageException mistake)
        {
            var status =
                mistake.Message == UploadedFile.Gone
                    ? StatusCodes.Status410Gone
                    : StatusCodes.Status422UnprocessableEntity;
            return await Page.RenderAsync<UploadsPage>(
                context,
                new { Refusal = TableQuestion.Of(mistake.Message, []).Text },
                status
            );
        }
    }
}
