using DxDecision.Core.Intake;
using DxDecision.Service.Access;
using DxDecision.Service.Assessments;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;

namespace DxDecision.Service.Intake;

/// <summary>What holds for a sender over HTTP, whichever format it sends.</summary>
internal sealed class HttpSender(Settings settings, AssessmentService assessments, Auditor auditor)
{
    /// <summary>
    /// Refuses a request that may not be made. True if it asks for the patients' assessments in return.
    /// </summary>
    public bool Admit(HttpContext context)
    {
        if (settings.Demo)
        {
            throw new ApiException(
                StatusCodes.Status403Forbidden,
                "The demo holds only synthetic data, and throws it away. "
                    + "Start the service without --demo to send your own."
            );
        }

        var wantsAssessments = context.Request.Query["return"] == "assessments";
        if (wantsAssessments)
        {
            context.User.Demand(Right.ReadPatients);
            auditor.Target = "return=assessments";
        }

        return wantsAssessments;
    }

    public async Task<IResult> AssessmentsAsync(IEnumerable<EntryOutcome> outcomes, CancellationToken cancel)
    {
        List<string> patients =
        [
            .. outcomes.Select(outcome => outcome.Entry.Version?.Patient).OfType<string>().Distinct(),
        ];
        return TypedResults.Ok(await assessments.OfPatientsAsync(patients, cancel));
    }
}
