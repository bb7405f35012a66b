using DxDecision.Service.Common;
using DxDecision.Storage.Access;

namespace DxDecision.Service.Access;

/// <summary>When a request is written to the audit trail. What cannot be recorded is neither shown nor done.</summary>
internal static class Auditing
{
    public static IServiceCollection AddAudit(this IServiceCollection services) =>
        services.AddSingleton<AuditTrail>().AddScoped<Auditor>();

    public static void MapAudit(this RouteGroupBuilder api) =>
        api.MapGet(
                "/audit",
                (
                    string? patient,
                    string? who,
                    string? before,
                    int? limit,
                    AuditTrail trail,
                    CancellationToken cancel
                ) =>
                {
                    var size = Query.Limit(limit, 100, 1_000);
                    var search = new AuditSearch(Query.Text(patient), Query.Text(who), Query.Text(before), size);
                    return trail.ReadAsync(search with { PrefersWholeId = true }, cancel);
                }
            )
            .Needs(Right.Admin)
            .RefuseUnknownParameters()
            .WithTags("Administration")
            .WithSummary("Who read patient data and who did what, newest first");

    /// <summary>
    /// An act is recorded before it is done, and completed after. A read is recorded before its answer is sent.
    /// </summary>
    public static T Audited<T>(this T routes, Right[] rights)
        where T : IEndpointConventionBuilder =>
        routes.AddEndpointFilter(
            async (invocation, next) =>
            {
                var context = invocation.HttpContext;
                var auditor = context.RequestServices.GetRequiredService<Auditor>();
                var isAct = rights is [Right.Admin or Right.HandleAlarms] && !HttpMethods.IsGet(context.Request.Method);
                if (isAct)
                {
                    await auditor.SaveAsync(context, null);
                }

                try
                {
                    var result = await next(invocation);
                    if (
                        rights is [Right.ReadPatients or Right.Admin or Right.HandleAlarms]
                        || auditor.NamesPatients
                        || auditor.Target is not null
                    )
                    {
                        await auditor.SaveAsync(
                            context,
                            (result as IStatusCodeHttpResult)?.StatusCode ?? StatusCodes.Status200OK
                        );
                    }

                    return result;
                }
                catch (ApiException refusal) when (isAct)
                {
                    await auditor.SaveAsync(context, refusal.Status);
                    throw;
                }
            }
        );

    public static IApplicationBuilder UseAuditOfRefusals(this IApplicationBuilder app) =>
        app.Use(
            async (context, next) =>
            {
                try
                {
                    await next(context);
                }
                catch (ApiException refusal) when (refusal.Status == StatusCodes.Status403Forbidden)
                {
                    var auditor = context.RequestServices.GetRequiredService<Auditor>();
                    auditor.Target = "";
                    await auditor.SaveAsync(context, refusal.Status);
                    throw;
                }
            }
        );
}
