using DxDecision.Core.Intake;
using DxDecision.Fhir;
using DxDecision.Service.Hosting;
using DxDecision.Storage.Model;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Intake;

/// <summary>The intake report, and the quarantine.</summary>
internal static class IntakeEndpoints
{
    public static void MapIntake(this RouteGroupBuilder api)
    {
        api.MapGet("/intake", (DateOnly? from, DateOnly? to, string? source, IntakeQueries queries, CancellationToken cancel) => queries.ReportAsync(from, to, Query.Text(source), cancel))
            .RefuseUnknownParameters().WithTags("Intake").WithSummary("Counts by outcome and reason, and the most frequent unmapped codes and units");

        var quarantine = api.MapGroup("/quarantine").WithTags("Intake");
        quarantine.MapGet("", (int? offset, int? limit, IntakeQueries queries, CancellationToken cancel) =>
                queries.QuarantineAsync(Math.Max(0, offset ?? 0), Query.Limit(limit, 1_000, 10_000), cancel))
            .WithSummary("What could not be used, newest first");
        quarantine.MapGet("/{id}/body", async (string id, IntakeQueries queries, CancellationToken cancel) =>
                TypedResults.Bytes((await FindAsync(id, queries, cancel)).Body, "application/octet-stream"))
            .WithSummary("The message as it came");
        quarantine.MapPost("/{id}/replay", ReplayAsync)
            .WithSummary("Take the message in again, or a mended one sent as the body")
            .WithDescription("It leaves the quarantine once it is taken. If it still cannot be used, the answer is 422 with the reason.");
        quarantine.MapDelete("/{id}", async (string id, IntakeQueries queries, CancellationToken cancel) =>
                await queries.DiscardAsync(Query.PathId(id), cancel) ? TypedResults.NoContent() : throw ApiException.NotFound("such message in quarantine"))
            .WithSummary("Discard the message");
    }

    private static async Task<QuarantineRow> FindAsync(string id, IntakeQueries queries, CancellationToken cancel) =>
        await queries.FindQuarantinedAsync(Query.PathId(id), cancel) ?? throw ApiException.NotFound("such message in quarantine");

    private static async Task<Dictionary<IntakeOutcome, int>> ReplayAsync(
        string id, HttpContext context, IntakeQueries queries, BodyReader bodies, Settings settings, Notifications notifications, IntakePipeline pipeline)
    {
        var cancel = context.RequestAborted;
        var kept = await FindAsync(id, queries, cancel);
        var mended = await bodies.ReadAsync(context);
        if (mended.IsEmpty && kept.Reason == Core.Facts.Reasons.NoPatient)
        {
            // Out of its Bundle, a reference that led nowhere would be taken for a patient's id.
            throw new ApiException(StatusCodes.Status422UnprocessableEntity, "It has no patient, and a replay cannot change that. Send the mended resource as the body.");
        }

        var message = FhirReader.Read(mended.IsEmpty ? kept.Body : mended, settings.Reading(kept.Source));
        var submission = new Submission(kept.Source, await notifications.ResolveAsync(message, kept.Source, cancel)) { SenderIsTold = true };
        var outcomes = await pipeline.SubmitAsync(submission, waitOutOutage: false, cancel);
        if (outcomes.FirstOrDefault(outcome => outcome.Failed)?.Problem is { } problem)
        {
            throw new ApiException(StatusCodes.Status422UnprocessableEntity, $"It stays in quarantine ({problem.Reason}): {problem.Detail}");
        }

        await queries.DiscardAsync(kept.Id, cancel);
        return outcomes.CountBy(outcome => outcome.Outcome).ToDictionary();
    }
}
