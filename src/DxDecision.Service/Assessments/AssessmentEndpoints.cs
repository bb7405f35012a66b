using DxDecision.Service.Access;
using DxDecision.Service.Common;

namespace DxDecision.Service.Assessments;

internal static class AssessmentEndpoints
{
    public static IServiceCollection AddAssessments(this IServiceCollection services) =>
        services.AddScoped<AssessmentService>().AddWorker<SweepWorker>();

    public static void MapAssessments(this RouteGroupBuilder api)
    {
        var routes = api.MapGroup("").Needs(Right.ReadPatients).WithTags("Assessments");
        routes
            .MapGet("/patients", (string? id, AssessmentService service, CancellationToken cancel) =>
                service.FindAsync(id, cancel)
            )
            .RefuseUnknownParameters()
            .WithSummary("The patients whom a hospital number may mean, typed bare and in any case");
        routes
            .MapGet("/patients/{id}/assessments", (string id, AssessmentService service, CancellationToken cancel) =>
                service.OfPatientsAsync([Query.PathId(id)], cancel)
            )
            .WithSummary("A patient's assessments, newest episode first")
            .WithDescription(
                "The id is the Patient's, that of one merged into it, or an identifier written `system|value`."
            );
        routes
            .MapGet(
                "/assessments",
                ([AsParameters] WorklistQuery query, AssessmentService service, CancellationToken cancel) =>
                    service.WorklistAsync(query, cancel)
            )
            .RefuseUnknownParameters()
            .WithSummary("Assessments by pathway, decision and episode start, newest first");
        routes
            .MapGet("/assessments/{id}", (string id, AssessmentService service, CancellationToken cancel) =>
                service.RequireAsync(id, cancel)
            )
            .WithSummary("One assessment");
        routes
            .MapGet("/assessments/{id}/revisions", (string id, AssessmentService service, CancellationToken cancel) =>
                service.HistoryAsync(id, cancel)
            )
            .WithSummary("Every revision, with the pathway version and the facts that it used");
        routes
            .MapGet(
                "/assessments/{id}/results",
                async (string id, AssessmentService service, CancellationToken cancel) =>
                    await service.ResultsAsync(await service.RequireAsync(id, cancel), cancel)
            )
            .WithSummary("The results that it read or set aside, with the lab's flags, ranges and comments");
    }
}
