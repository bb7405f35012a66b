using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Web;
using DxDecision.Storage.Mending;

namespace DxDecision.Service.Mending;

internal static class DamageEndpoints
{
    public static IServiceCollection AddMending(this IServiceCollection services) =>
        services
            .AddSingleton<Mender>()
            .AddSingleton<DamageQueries>()
            .AddScoped<DamageList>()
            .AddWorker<MendingWorker>();

    public static void MapDamage(this WebApplication app, RouteGroupBuilder api)
    {
        Right[] readers = [Right.ReadQa, Right.Admin];
        app.MapGroup("").ExcludeFromDescription().MapPage<DamagePage>("/damage", readers);
        api.MapGet("/damage", (int? limit, DamageList list, HttpContext context) =>
                list.ForAsync(context.User, Query.Limit(limit, 100, 1_000), context.RequestAborted)
            )
            .Needs(readers)
            .RefuseUnknownParameters()
            .WithTags("Administration")
            .WithSummary(
                "The rows that cannot be read, and what each holds up. Patients are named with `read-patients`."
            );
    }
}
