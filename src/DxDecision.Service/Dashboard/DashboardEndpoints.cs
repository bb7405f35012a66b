using DxDecision.Service.Access;
using DxDecision.Service.Events;
using DxDecision.Service.Web;
using DxDecision.Service.Webhooks;
using DxDecision.Storage.Events;

namespace DxDecision.Service.Dashboard;

/// <summary>The console's pages that span features. Every other page lies beside its feature.</summary>
internal static class DashboardEndpoints
{
    public static IServiceCollection AddDashboard(this IServiceCollection services) =>
        services.AddHttpContextAccessor();

    public static void MapDashboard(this WebApplication app)
    {
        var pages = app.MapGroup("").ExcludeFromDescription();
        pages.MapGet("/assets/{name}", StaticFiles.Serve).AllowAnonymous().DisableRateLimiting();
        pages
            .MapGet("/", async (HttpContext context, CancellationToken _) =>
                context.User.Has(Right.ReadQa)
                    ? await Page.RenderAsync<OverviewPage>(context)
                    : TypedResults.LocalRedirect(context.User.Has(Right.ReadPatients) ? "/patients" : "/audit")
            )
            .Needs(Rights.AnyReader);
        pages.MapGet("/live", LiveAsync).Needs(Right.ReadQa);
        pages.MapPage<AssayPage>("/assays/{pathway}/{test}", Right.ReadQa);
        pages.MapPage<PathwayPage>("/pathways/{pathway}", Rights.AnyReader);
        pages.MapPage<SubscribersPage>("/subscribers", Right.ReadQa);
        pages
            .MapPost("/webhooks/{name}/resume", async (string name, WebhookService service, CancellationToken cancel) =>
            {
                await service.ResumeAsync(name, null, cancel);
                return TypedResults.LocalRedirect("/subscribers");
            })
            .Needs(Right.Admin);
    }

    // Says only that something has happened, so it needs no right to read patients.
    private static Task LiveAsync(HttpContext context, Streams streams, EventLog log)
    {
        var told = -1L;
        return streams.RunAsync(context, async (send, cancel) =>
        {
            if (await log.HeadAsync(cancel) is var head && head != told)
            {
                send($"data: {told = head}");
            }

            await Task.Delay(TimeSpan.FromMilliseconds(250), cancel);
            return false;
        });
    }
}
