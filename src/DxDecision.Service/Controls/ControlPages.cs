using System.Text.Json;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;
using DxDecision.Service.Access;
using DxDecision.Service.Web;

namespace DxDecision.Service.Controls;

/// <summary>The console's page for an assay's controls and stops, and the forms that it posts.</summary>
internal static class ControlPages
{
    public static void MapControlPages(this WebApplication app)
    {
        var pages = app.MapGroup("/assays/{pathway}/{test}").ExcludeFromDescription();
        pages.MapPage<ControlsPage>("/controls", Right.ReadQa);

        Map("/controls", (name, form, context) =>
        {
            var typed = new TypedControl
            {
                Value = JsonSerializer.SerializeToElement($"{form["value"]}"),
                Time = form.Given("time"),
            };
            return Controls(context).AddAsync(name, Named(typed, form), context);
        });
        Map("/controls/targets", (name, form, context) =>
            Controls(context)
                .SetAsync(
                    name,
                    Named(new StatedTarget { Target = Number(form, "target"), Sd = Number(form, "sd") }, form),
                    context
                )
        );
        Map("/controls/withdraw", (name, form, context) =>
            Controls(context).WithdrawAsync(name, form.Given("id") ?? "none", Why(form), context)
        );
        Map("/stops", (name, form, context) =>
        {
            var stated = new NewStop
            {
                Pathway = name.Pathway,
                Test = name.Test,
                Device = form["device"],
                Site = form["site"],
                By = form["by"],
                Reason = form["reason"],
            };
            return Stops(context).StartAsync(stated, context);
        });
        Map("/stops/{id}/lift", (_, form, context) =>
            Stops(context).LiftAsync($"{context.GetRouteValue("id")}", Why(form), context)
        );

        void Map(string path, Func<AssayName, IFormCollection, HttpContext, Task> act) =>
            pages
                .MapPost(path, async (string pathway, string test, HttpContext context) =>
                {
                    await act(new(pathway, test), await Page.FormAsync(context), context);
                    return TypedResults.LocalRedirect(Links.Controls(new(pathway, test)));
                })
                .Needs(Right.HandleAlarms);
    }

    private static ControlService Controls(HttpContext context) =>
        context.RequestServices.GetRequiredService<ControlService>();

    private static StopService Stops(HttpContext context) => context.RequestServices.GetRequiredService<StopService>();

    private static Explained Why(IFormCollection form) => new() { By = form["by"], Reason = form["reason"] };

    private static double? Number(IFormCollection form, string field) =>
        (double?)NumberText.Number($"{form[field]}".Trim()).Value;

    private static T Named<T>(T stated, IFormCollection form)
        where T : OfControls =>
        stated with
        {
            Level = form["level"],
            ControlLot = form["controlLot"],
            Device = form["device"],
            Site = form["site"],
            By = form["by"],
        };
}
