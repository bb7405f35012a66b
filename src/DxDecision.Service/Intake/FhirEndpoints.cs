using DxDecision.Core.Facts;
using DxDecision.Fhir.Output;
using DxDecision.Fhir.Resources;
using DxDecision.Service.Access;
using DxDecision.Service.Assessments;
using DxDecision.Service.Common;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Intake;

internal static class FhirEndpoints
{
    private static readonly string[] MediaTypes =
    [
        "application/fhir+json",
        "application/fhir+xml",
        "application/fhir+ndjson",
        "*/*",
    ];

    public static IServiceCollection AddIntake(this IServiceCollection services)
    {
        return services
            .AddWorker<IntakePipeline>()
            .AddSingleton<Notifications>()
            .AddSingleton<LargeBodies>()
            .AddSingleton<BodyReader>()
            .AddSingleton<Formats>()
            .AddScoped<HttpSender>()
            .AddScoped<HttpDoor>()
            .AddSingleton<Quarantine>();
    }

    public static void MapFhir(this WebApplication app)
    {
        var fhir = app.MapGroup("/fhir").WithTags("FHIR");
        var started = app.Services.GetRequiredService<TimeProvider>().GetUtcNow();
        fhir.MapGet("/metadata", (HttpRequest request) =>
                Ok(
                    Capabilities.Statement(
                        HttpDoor.BaseUrl(request),
                        Product.Version,
                        started,
                        FhirResult.WantsXml(request)
                    )
                )
            )
            .WithSummary("The CapabilityStatement")
            .AllowAnonymous();

        var send = fhir.MapGroup("").Needs(Right.Send);
        send.MapPost("", (HttpContext context, HttpDoor door) => door.SendAsync(context, null))
            .Accepts<object>(isOptional: true, MediaTypes[0], MediaTypes[1..])
            .WithSummary("Send one resource, any Bundle, or NDJSON")
            .WithDescription(
                "After a 2xx, assessments, tallies and events show the result. "
                    + "With `?return=assessments` the answer is the patients' assessments."
            );
        send.MapPut("", (HttpContext context, HttpDoor door) => door.SendAsync(context, null)).ExcludeFromDescription();
        send.MapPost("/{type}", (string type, HttpContext context, HttpDoor door) =>
                door.SendAsync(Typed(context, type), null)
            )
            .Accepts<object>(isOptional: true, MediaTypes[0], MediaTypes[1..])
            .WithSummary("Create a resource");
        send.MapPut("/{type}", (string type, HttpContext context, HttpDoor door) =>
                door.SendAsync(Typed(context, type), null)
            )
            .WithSummary("Update a resource by its identifier");
        send.MapPut("/{type}/{id}", (string type, string id, HttpContext context, HttpDoor door) =>
                door.SendAsync(Typed(context, type), (type, Query.PathId(id)))
            )
            .Accepts<object>(isOptional: true, MediaTypes[0], MediaTypes[1..])
            .WithSummary("Create or update a resource");
        send.MapDelete("/{type}/{id}", (string type, string id, HttpContext context, HttpDoor door) =>
                door.DeleteAsync(Typed(context, type), type, Query.PathId(id))
            )
            .WithSummary("Withdraw a resource");

        var read = fhir.MapGroup("/RiskAssessment").Needs(Right.ReadPatients);
        read.MapRiskSearch();
        read.MapGet("/{id}", ReadAsync).WithSummary("One assessment as a RiskAssessment");
    }

    private static FhirResult Ok(FhirDocument document) => new(StatusCodes.Status200OK, document);

    private static HttpContext Typed(HttpContext context, string type) =>
        FhirMessage.IsResourceType(type)
            ? context
            : throw ApiException.NotFound($"FHIR resource type {Problem.Quote(type)}");

    private static async Task<FhirResult> ReadAsync(
        string id,
        HttpRequest request,
        AssessmentService service,
        PathwayCatalog catalog,
        CancellationToken cancel
    )
    {
        var found = await service.RequireAsync(id, cancel);
        return Ok(
            RiskAssessments.One(
                found,
                (await catalog.CurrentAsync(cancel)).Set.Find(found.Pathway),
                FhirResult.WantsXml(request)
            )
        );
    }
}
