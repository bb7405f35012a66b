using DxDecision.Service.Hosting;
using DxDecision.Service.Security;

namespace DxDecision.Service.Assessments;

internal static class AssessmentEndpoints
{
    public static IServiceCollection AddAssessments(this IServiceCollection services) =>
        services.AddScoped<AssessmentDesk>().AddWorker<SweepService>();

    public static void MapAssessments(this RouteGroupBuilder api)
    {
        var routes = api.MapGroup("").Needs(Right.ReadPatients).WithTags("Assessments");
        routes
            .MapGet("/patients", (string? id, AssessmentDesk desk, CancellationToken cancel) =>
                desk.FindAsync(id, cancel)
            )
            .RefuseUnknownParameters()
            .WithSummary("The patients whom a hospital number may mean, typed bare and in any case");
        routes
            .MapGet("/patients/{id}/assessments", (string id, AssessmentDesk desk, CancellationToken cancel) =>
                desk.OfPatientsAsync([Query.PathId(id)], cancel)
            )
            .WithSummary("A patient's assessments, newest episode first")
            .WithDescription(
                "The id is the Patient's, that of one merged into it, or an identifier written `system|value`."
            );
        routes
            .MapGet(
                "/assessments",
                ([AsParameters] WorklistQuery query, AssessmentDesk desk, CancellationToken cancel) =>
                    desk.WorklistAsync(query, cancel)
            )
            .RefuseUnknownParameters()
            .WithSummary("Assessments by pathway, decision and episode start, newest first");
        routes
            .MapGet("/assessments/{id}", (string id, AssessmentDesk desk, CancellationToken cancel) =>
                desk.RequireAsync(id, cancel)
            )
            .WithSummary("One assessment");
        routes
            .MapGet("/assessments/{id}/revisions", (string id, AssessmentDesk desk, CancellationToken cancel) =>
                desk.HistoryAsync(id, cancel)
            )
            .WithSummary("Every revision, with the pathway version and the facts that it used");
    }
}
