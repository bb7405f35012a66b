using System.Text.Json;
using DxDecision.Core.Facts;
using DxDecision.Fhir;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Service.Web;
using DxDecision.Storage;
using DxDecision.Storage.Model;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.CdsHooks;

internal sealed record CdsService(string Id, string Hook, string Title, string Description);

internal sealed record Discovery(IReadOnlyList<CdsService> Services);

internal sealed record Cards(
    [property: System.Text.Json.Serialization.JsonPropertyName("cards")] IReadOnlyList<Card> All
);

/// <summary>
/// CDS Hooks 2.0. The cards come from what the feeds have sent, so there is no prefetch and no call back to the EHR.
/// </summary>
internal static class CdsEndpoints
{
    private const string PatientView = "patient-view";

    private static readonly CdsService[] Services =
    [
        new(
            "dxdecision-patient-view",
            PatientView,
            "Open diagnostic episodes",
            "A card for each open episode that needs attention, with its probability and reasoning."
        ),
        new(
            "dxdecision-order-select",
            "order-select",
            "Tests that cannot change the decision",
            "A card when no result of an ordered test could change the decision."
        ),
    ];

    public static IServiceCollection AddCdsHooks(this IServiceCollection services) =>
        services.AddSingleton<Advisor>().AddSingleton<CardLog>();

    public static void MapCdsHooks(this WebApplication app, RouteGroupBuilder api)
    {
        var routes = app.MapGroup("/cds-services").WithTags("CDS Hooks");
        routes.MapGet("", () => new Discovery(Services)).AllowAnonymous().WithSummary("Discovery");
        routes
            .MapPost("/{id}", CallAsync)
            .Needs(Right.CdsHooks, Right.ReadPatients)
            .WithSummary("The cards for one hook");
        routes
            .MapPost("/{id}/feedback", FeedbackAsync)
            .Needs(Right.CdsHooks, Right.ReadPatients)
            .WithSummary("What a clinician did with cards");
        api.MapGet("/cds/overrides", (string? from, string? to, CardLog cards, CancellationToken cancel) =>
                cards.RatesAsync(Query.Start(from), Query.End(to), cancel)
            )
            .Needs(Right.ReadQa)
            .RefuseUnknownParameters()
            .WithTags("CDS Hooks")
            .WithSummary("Cards shown, accepted and overridden, by hook and pathway");
    }

    private static CdsService Service(string id) =>
        Services.FirstOrDefault(service => service.Id == id)
        ?? throw ApiException.NotFound($"CDS service {Problem.Quote(id)}");

    private static async Task<Cards> CallAsync(
        string id,
        JsonElement body,
        HttpContext context,
        Settings settings,
        Advisor advisor,
        CardLog cards,
        Auditor auditor,
        Database database
    )
    {
        var hook = Service(id).Hook;
        var call = CdsRequests.Call(body);
        var cancel = context.RequestAborted;
        if (call.Hook != hook)
        {
            throw ApiException.BadRequest($"`hook` must be {hook} for this service.");
        }

        var given = Query.Text(call.Context?.PatientId) is { Length: > 0 } named
            ? named
            : throw ApiException.BadRequest("`context.patientId` is missing.");
        given = given.StartsWith("Patient/", StringComparison.Ordinal) ? given["Patient/".Length..] : given;
        var patient = settings.Reading(context).PatientKey(given);
        var advice =
            hook == PatientView
                ? await advisor.OnViewAsync(patient, cancel)
                : await advisor.OnOrderAsync(patient, Selected(call.Context!), cancel);

        auditor.Concerns([patient, .. advice.Select(one => one.Assessment.Patient)]);
        await cards.ShownAsync(
            advice.ConvertAll(one => new CardRow(
                one.Card.Uuid,
                hook,
                one.Assessment.Pathway,
                one.Assessment.Patient,
                database.Now
            )),
            cancel
        );
        CardLink[]? links =
            hook == PatientView
                ?
                [
                    new(
                        "See the reasoning",
                        $"{context.Request.Scheme}://{context.Request.Host}{Links.Patient(patient)}"
                    ),
                ]
                : null;
        return new(advice.ConvertAll(one => one.Card with { Links = links }));
    }

    private static List<DraftOrder> Selected(CallContext context) =>
        [
            .. (
                context.DraftOrders.ValueKind == JsonValueKind.Object ? DraftOrders.Read(context.DraftOrders) : null
            )?.Where(order =>
                context.Selections?.Any(selected =>
                    selected == order.Reference
                    || selected?.EndsWith($"/{order.Reference}", StringComparison.Ordinal) == true
                ) != false
            )
                ?? throw ApiException.BadRequest("`context.draftOrders` must be a Bundle of at most 1,000 orders."),
        ];

    private static async Task FeedbackAsync(
        string id,
        JsonElement body,
        CardLog cards,
        Database database,
        CancellationToken cancel
    )
    {
        _ = Service(id);
        if (await cards.RecordAsync(CdsRequests.Feedback(body, database.Now), cancel) is [var first, ..])
        {
            throw new ApiException(
                StatusCodes.Status404NotFound,
                $"This service gave no card {Problem.Quote(first)}. The feedback on known cards was stored."
            );
        }
    }
}
