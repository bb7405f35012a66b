using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Fhir.Bodies;
using DxDecision.Fhir.Output;
using DxDecision.Fhir.Search;
using DxDecision.Service.Access;
using DxDecision.Service.Assessments;
using DxDecision.Service.Common;
using DxDecision.Storage.Pathways;
using Microsoft.OpenApi;

namespace DxDecision.Service.Intake;

/// <summary><c>GET /fhir/RiskAssessment</c>.</summary>
internal static class RiskSearchEndpoint
{
    public static void MapRiskSearch(this RouteGroupBuilder routes) =>
        routes
            .MapGet("", SearchAsync)
            .WithSummary("Patients' assessments as RiskAssessments")
            .AddOpenApiOperationTransformer(
                (operation, _, _) =>
                {
                    operation.Parameters =
                    [
                        Parameter("patient", "Ids, references or identifiers, with commas between them"),
                        Parameter("subject", "The same as `patient`"),
                        Parameter("date", "A date or time with a FHIR prefix, such as `ge2026-03`"),
                    ];
                    return Task.CompletedTask;
                }
            );

    private static OpenApiParameter Parameter(string name, string description) =>
        new()
        {
            Name = name,
            In = ParameterLocation.Query,
            Description = description,
            Schema = new OpenApiSchema { Type = JsonSchemaType.String },
        };

    private static async Task<FhirResult> SearchAsync(
        HttpRequest request,
        AssessmentService service,
        PathwayCatalog catalog,
        Auditor auditor,
        TimeProvider clock,
        CancellationToken cancel
    )
    {
        var search = Read(request);

        // Any other parameter may name a patient, and erasure does not look for patients here.
        auditor.Target = Problem.Cut(
            string.Join(' ', request.Query["date"].Select(date => $"date={Query.Text(date)}")),
            500
        );

        var found = await OfPatientsAsync(search, service, cancel);
        var now = clock.GetUtcNow();
        var baseUrl = HttpDoor.BaseUrl(request);
        var bundle = RiskAssessments.SearchSet(
            found.FindAll(assessment => search.MatchesDates(assessment, now)),
            (await catalog.CurrentAsync(cancel)).Set,
            baseUrl,
            $"{baseUrl}/RiskAssessment?{search.AppliedQuery}",
            FhirResult.WantsXml(request)
        );
        return new(StatusCodes.Status200OK, bundle);
    }

    private static RiskSearch Read(HttpRequest request)
    {
        RiskSearch search;
        try
        {
            search = new(request.Query.SelectMany(pair => pair.Value, (pair, value) => (pair.Key, value ?? "")));
        }
        catch (UnreadableException unreadable)
        {
            throw ApiException.BadRequest(unreadable.Message);
        }

        if (search.Ignored is [var unsupported, ..] && PrefersStrictHandling(request))
        {
            throw ApiException.BadRequest($"The search parameter {Problem.Quote(unsupported)} is not supported.");
        }

        if (search.Patients.Count == 0 || search.Patients.Any(alternatives => alternatives.Count == 0))
        {
            throw ApiException.BadRequest("Name the patient: /fhir/RiskAssessment?patient=ID.");
        }

        return search;
    }

    private static bool PrefersStrictHandling(HttpRequest request)
    {
        var preferences = string.Concat($"{request.Headers["Prefer"]}".Where(c => c is not (' ' or '"')));
        return preferences.Split(',', ';').Contains("handling=strict", StringComparer.OrdinalIgnoreCase);
    }

    private static async Task<List<Assessment>> OfPatientsAsync(
        RiskSearch search,
        AssessmentService service,
        CancellationToken cancel
    )
    {
        List<Assessment>? found = null;
        foreach (var alternatives in search.Patients)
        {
            var theirs = await service.OfPatientsAsync([.. alternatives.Select(id => Query.Text(id)!)], cancel);
            found = found?.FindAll(earlier => theirs.Any(assessment => assessment.Id == earlier.Id)) ?? [.. theirs];
        }

        return found ?? [];
    }
}
