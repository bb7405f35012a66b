using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Fhir;
using DxDecision.Fhir.Output;
using DxDecision.Fhir.Resources;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;

namespace DxDecision.Service.Intake;

/// <summary>Takes FHIR over HTTP, and answers as each kind of sender expects.</summary>
internal sealed class HttpDoor(
    Settings settings,
    BodyReader bodies,
    Notifications notifications,
    IntakePipeline pipeline,
    HttpSender sender
)
{
    private const string MedplumDelete = "X-Medplum-Deleted-Resource";

    public static string BaseUrl(HttpRequest request) => $"{request.Scheme}://{request.Host}{request.PathBase}/fhir";

    /// <param name="target">The resource that a PUT names.</param>
    public async Task<IResult> SendAsync(HttpContext context, (string Type, string Id)? target)
    {
        if (context.Request.Headers[MedplumDelete] is [{ } deleted])
        {
            return deleted.Split('/') is [var type, { Length: > 0 } id]
                ? await DeleteAsync(context, type, id)
                : throw ApiException.BadRequest($"{MedplumDelete} must read Type/id.");
        }

        var reading = settings.Reading(context);
        var charset = context.Request.GetTypedHeaders().ContentType?.Charset.Value;
        return await AnswerAsync(
            context,
            FhirReader.Read(await bodies.ReadAsync(context), reading, charset, target),
            reading.Source
        );
    }

    public Task<IResult> DeleteAsync(HttpContext context, string type, string id)
    {
        var reading = settings.Reading(context);
        return AnswerAsync(context, FhirReader.Delete(type, id, reading), reading.Source);
    }

    private async Task<IResult> AnswerAsync(HttpContext context, FhirMessage message, string source)
    {
        var wantsAssessments = sender.Admit(context);
        var xml = FhirResult.WantsXml(context.Request);

        var submission = new Submission(
            source,
            await notifications.ResolveAsync(message, source, context.RequestAborted)
        )
        {
            SenderIsTold = message.Shape is MessageShape.Resource or MessageShape.Transaction,
        };

        // The message stays in memory even if its sender leaves, so the request keeps its room until the pipeline is
        // done.
        var outcomes = await pipeline.SubmitAsync(submission, waitOutOutage: false, CancellationToken.None);
        if (outcomes.FirstOrDefault(outcome => outcome.Outcome == IntakeOutcome.Refused)?.Problem is { } refusal)
        {
            return new FhirResult(Replies.StatusOf(refusal), Replies.Error(Replies.StatusOf(refusal), refusal, xml));
        }

        if (wantsAssessments)
        {
            return await sender.AssessmentsAsync(outcomes, context.RequestAborted);
        }

        return message.Shape switch
        {
            MessageShape.Bundle or MessageShape.Transaction => new FhirResult(
                StatusCodes.Status200OK,
                Replies.Bundle(message, outcomes, xml)
            ),
            MessageShape.Resource when outcomes is [var only] && !message.Text.IsEmpty => Created(
                context,
                message,
                only,
                xml
            ),
            _ => new FhirResult(StatusCodes.Status200OK, Replies.Summary(outcomes, xml)),
        };
    }

    private static IResult Created(HttpContext context, FhirMessage message, EntryOutcome outcome, bool xml)
    {
        var request = context.Request;
        var headers = context.Response.Headers;
        var id = outcome.Entry.Version?.Id
            ?? message.Id
            ?? request.RouteValues["id"] as string
            ?? Guid.NewGuid().ToString("N");
        var isCreate = outcome.IsNew || (HttpMethods.IsPost(request.Method) && outcome.Outcome == IntakeOutcome.Unused);
        var status = isCreate ? StatusCodes.Status201Created : StatusCodes.Status200OK;
        headers.Location = $"{BaseUrl(request)}/{outcome.Entry.Type}/{Uri.EscapeDataString(id)}";
        headers["X-DxDecision-Outcome"] = outcome.Problem is Problem problem
            ? $"{outcome.Outcome.Name()}; reason={problem.Reason}"
            : outcome.Outcome.Name();

        var prefer = $"{request.Headers["Prefer"]}";
        if (prefer.Contains("return=minimal", StringComparison.OrdinalIgnoreCase))
        {
            return TypedResults.StatusCode(status);
        }

        if (prefer.Contains("return=OperationOutcome", StringComparison.OrdinalIgnoreCase))
        {
            return new FhirResult(status, Replies.Summary([outcome], xml));
        }

        return new FhirResult(status, Replies.Echo(message, id));
    }
}
