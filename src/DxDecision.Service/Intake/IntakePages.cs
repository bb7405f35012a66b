using System.Text;
using DxDecision.Core.Facts;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Web;

namespace DxDecision.Service.Intake;

/// <summary>The console's pages and forms for what has come in: the report, the quarantine and patient conflicts.</summary>
internal static class IntakePages
{
    public static void MapIntakePages(this WebApplication app)
    {
        var pages = app.MapGroup("").ExcludeFromDescription();
        pages.MapPage<IntakePage>("/intake", Right.ReadQa);
        pages.MapPage<QuarantinePage>("/quarantine/{id}", Right.ReadPatients);
        pages
            .MapPost("/quarantine/{id}/replay", async (string id, HttpContext context, Quarantine quarantine) =>
                await ThenAsync(
                    quarantine.ReplayAsync(
                        id,
                        Encoding.UTF8.GetBytes($"{(await Page.FormAsync(context))["body"]}"),
                        context.RequestAborted
                    ),
                    "/intake?done=replay"
                )
            )
            .Needs(Right.Admin);
        pages
            .MapPost("/quarantine/{id}/discard", (string id, Quarantine quarantine, CancellationToken cancel) =>
                ThenAsync(quarantine.DiscardAsync(id, cancel), "/intake?done=discard")
            )
            .Needs(Right.Admin);
        pages.MapPost("/patient-conflicts/settle", SettleAsync).Needs(Right.Admin);
    }

    private static async Task<IResult> SettleAsync(HttpContext context, Conflicts conflicts)
    {
        var form = await Page.FormAsync(context);
        string? Given(string name) => $"{form[name]}" is { Length: > 0 } text ? text : null;

        var request = new SettleRequest(
            Given("patient"),
            Query.Day(Given("born"), "born"),
            Query.Choice<Sex>(Given("sex"), "sex"),
            People: int.TryParse(Given("people"), out var people) ? people : null
        );
        return await ThenAsync(
            conflicts.SettleAsync(request, context.User, context.RequestAborted),
            "/intake?done=settle"
        );
    }

    private static async Task<IResult> ThenAsync(Task act, string page)
    {
        await act;
        return TypedResults.LocalRedirect(page);
    }
}
