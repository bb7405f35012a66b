using DxDecision.Contracts;
using DxDecision.Core.Intake;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;

namespace DxDecision.Service.Access;

internal static class CallerSource
{
    /// <summary>For the credential's source, else the header's.</summary>
    public static ReadSettings Reading(this Settings settings, HttpContext context) =>
        settings.Reading(
            Settings.SourceName(context.User.Source() ?? context.Request.Headers[SubmitFhir.SourceHeader])
                ?? throw ApiException.BadRequest(
                    $"The source ({SubmitFhir.SourceHeader}) must be at most 100 printable ASCII characters."
                )
        );
}
