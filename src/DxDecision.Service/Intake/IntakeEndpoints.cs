using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Intake;

/// <summary>The intake report, patient conflicts, and the quarantine.</summary>
internal static class IntakeEndpoints
{
    public static void MapIntake(this RouteGroupBuilder api)
    {
        api.MapGet(
                "/intake",
                (DateOnly? from, DateOnly? to, string? source, IntakeQueries queries, CancellationToken cancel) =>
                    queries.ReportAsync(from, to, Query.Text(source), cancel)
            )
            .Needs(Right.ReadQa)
            .RefuseUnknownParameters()
            .WithTags("Intake")
            .WithSummary("Counts by outcome and reason, and the most frequent unmapped codes and units");

        api.MapGet("/patient-conflicts", (int? offset, int? limit, Conflicts conflicts, CancellationToken cancel) =>
                conflicts.ListAsync(Math.Max(0, offset ?? 0), Query.Limit(limit, 100, 1_000), cancel)
            )
            .Needs(Right.ReadPatients)
            .WithTags("Intake")
            .WithSummary("The patient ids that have been sent with different birth dates or sexes");
        api.MapPost(
                "/patient-conflicts/settle",
                async (SettleRequest request, HttpContext context, Conflicts conflicts) =>
                {
                    await conflicts.SettleAsync(request, context.User, context.RequestAborted);
                    return TypedResults.NoContent();
                }
            )
            .Needs(Right.Admin)
            .WithTags("Intake")
            .WithSummary("Say who the patient is, which lifts the hold on their rule-outs")
            .WithDescription("The answer is 409 if the conflict has been settled already.");

        var read = api.MapGroup("/quarantine").Needs(Right.ReadPatients).WithTags("Intake");
        read.MapGet("", (int? offset, int? limit, IntakeQueries queries, CancellationToken cancel) =>
                queries.QuarantineAsync(Math.Max(0, offset ?? 0), Query.Limit(limit, 1_000, 10_000), cancel)
            )
            .WithSummary("What could not be used, newest first");
        read.MapGet("/{id}/body", async (string id, Quarantine quarantine, CancellationToken cancel) =>
                TypedResults.Bytes((await quarantine.RequireAsync(id, cancel)).Body, "application/octet-stream")
            )
            .WithSummary("The message as it came");

        var act = api.MapGroup("/quarantine").Needs(Right.Admin).WithTags("Intake");
        act.MapPost("/{id}/replay", async (string id, HttpContext context, BodyReader bodies, Quarantine quarantine) =>
                await quarantine.ReplayAsync(id, await bodies.ReadAsync(context), context.RequestAborted)
            )
            .WithSummary("Take the message in again, or a mended one sent as the body")
            .WithDescription(
                "It leaves the quarantine once it is taken. "
                    + "If it still cannot be used, the answer is 422 with the reason."
            );
        act.MapDelete("/{id}", async (string id, Quarantine quarantine, CancellationToken cancel) =>
            {
                await quarantine.DiscardAsync(id, cancel);
                return TypedResults.NoContent();
            })
            .WithSummary("Discard the message");
    }
}
