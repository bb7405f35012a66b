using System.Globalization;
using DxDecision.Core.Drift;
using DxDecision.Service.Common;
using DxDecision.Service.Web;

namespace DxDecision.Service.Incidents;

/// <summary>The form under a chart by which a person accepts its present level.</summary>
internal static class BaselineForm
{
    public static async Task<IResult> TakeAsync(
        string pathway,
        string test,
        string signal,
        HttpContext context,
        AlarmService service
    )
    {
        var form = await Page.FormAsync(context);
        var chosen = Query.Choice<DriftSignal>(signal, nameof(signal)).GetValueOrDefault();
        await service.AcceptAsync(
            new(pathway),
            test,
            chosen,
            new(form["by"], form["reason"], BaselineIn(form)),
            context
        );
        return TypedResults.LocalRedirect($"{Links.Assay(pathway, test)}#charts");
    }

    private static double? BaselineIn(IFormCollection form)
    {
        if (form.Given("baseline") is not { } typed)
        {
            return null;
        }

        return double.TryParse(typed, NumberStyles.Float, CultureInfo.InvariantCulture, out var percent)
            ? percent / 100
            : throw ApiException.BadRequest("The `baseline` must be a percentage.");
    }
}
