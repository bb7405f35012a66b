using DxDecision.Hl7.Segments;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Service.Intake;

namespace DxDecision.Service.Hl7;

internal static class Hl7Endpoints
{
    private const string MediaType = "x-application/hl7-v2+er7";

    public static IServiceCollection AddHl7(this IServiceCollection services, Settings settings)
    {
        foreach (var (name, listener) in settings.Mllp)
        {
            var checkedListener = MllpEndpoint.Of(name, listener, settings);
            services.AddSingleton<IHostedService>(provider =>
                ActivatorUtilities.CreateInstance<MllpListener>(provider, checkedListener)
            );
        }

        return services.AddSingleton<Hl7Door>();
    }

    public static void MapHl7(this WebApplication app) =>
        app.MapPost("/hl7", SendAsync)
            .Needs(Right.Send)
            .Accepts<string>(MediaType, "*/*")
            .WithTags("HL7 v2")
            .WithSummary("Send one HL7 v2 message, or several")
            .WithDescription(
                "The answer is 200 with an acknowledgement for each message, also when that is an AE. "
                    + "With `?return=assessments` it is the patients' assessments, "
                    + "or 422 if a message went to quarantine."
            );

    private static async Task<IResult> SendAsync(
        HttpContext context,
        Settings settings,
        BodyReader bodies,
        Hl7Door door,
        HttpSender sender,
        TimeProvider clock
    )
    {
        var wantsAssessments = sender.Admit(context);
        var reader = settings.Hl7Reader(settings.Reading(context).Source);
        var body = await bodies.ReadAsync(context);
        if (body.IsEmpty)
        {
            throw ApiException.BadRequest("The body is empty. It should be an HL7 v2 message, beginning with MSH.");
        }

        // The message stays in memory even if its sender leaves, so the request keeps its room until the pipeline is
        // done.
        var receipt = await door.TakeAsync(reader, body, CancellationToken.None);
        if (wantsAssessments)
        {
            return receipt.Outcomes.FirstOrDefault(outcome => outcome.Failed)?.Problem is { } problem
                ? throw new ApiException(
                    StatusCodes.Status422UnprocessableEntity,
                    $"A message went to quarantine ({problem.Reason}): {problem.Detail}"
                )
                : await sender.AssessmentsAsync(receipt.Outcomes, context.RequestAborted);
        }

        // A request has exactly one response, whatever MSH-15 and MSH-16 ask for.
        var mode = reader.Settings.Answers == AnswerMode.Original ? AnswerMode.Original : AnswerMode.One;
        byte[] answers =
        [
            .. receipt.Answers(mode, clock.GetUtcNow()).SelectMany(own => own).SelectMany(answer => answer),
        ];
        return answers.Length == 0 ? TypedResults.NoContent() : TypedResults.Bytes(answers, MediaType);
    }
}
