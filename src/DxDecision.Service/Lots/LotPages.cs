using DxDecision.Core.Lots;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Web;

namespace DxDecision.Service.Lots;

/// <summary>The console's page for an assay's lots, and the forms that it posts.</summary>
internal static class LotPages
{
    public static void MapLotPages(this WebApplication app)
    {
        var pages = app.MapGroup("/assays/{pathway}/{test}/lots").ExcludeFromDescription();
        pages.MapPage<LotsPage>("", Right.ReadQa);
        pages.MapPost("", AddAsync).Needs(Right.HandleAlarms);
        pages.MapPost("/{id}/remove", RemoveAsync).Needs(Right.HandleAlarms);
        pages.MapPost("/verdict", JudgeAsync).Needs(Right.HandleAlarms);
    }

    private static async Task<IResult> AddAsync(
        string pathway,
        string test,
        HttpContext context,
        LotService service,
        LotEquipment equipment
    )
    {
        var form = await Page.FormAsync(context);
        await equipment.RequireAsync(pathway, test, null, form.Given("device"), context.RequestAborted);
        var entry = await service.AddAsync(
            new(pathway, test),
            new(form["lot"], form["from"], form["device"], form["by"]),
            context
        );
        return TypedResults.LocalRedirect(Links.Lots(new(pathway, test), entry.Lot));
    }

    private static async Task<IResult> RemoveAsync(
        string pathway,
        string test,
        string id,
        LotService service,
        CancellationToken cancel
    )
    {
        await service.RemoveAsync(new(pathway, test), id, cancel);
        return TypedResults.LocalRedirect(Links.Lots(new(pathway, test)));
    }

    private static async Task<IResult> JudgeAsync(
        string pathway,
        string test,
        HttpContext context,
        LotVerdictService service
    )
    {
        var form = await Page.FormAsync(context);
        var verdict = Query.Choice<LotVerdict>(form.Given("verdict"), "verdict");
        var recorded = await service.RecordAsync(
            new(pathway, test),
            new(form["lot"], verdict, form.Given("against"), form["by"], form["reason"]),
            context
        );
        return TypedResults.LocalRedirect(Links.Lots(new(pathway, test), recorded.Lot));
    }
}
