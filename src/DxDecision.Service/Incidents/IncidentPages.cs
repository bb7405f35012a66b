using System.Text.Json;
using DxDecision.Core.Incidents;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Drift;
using DxDecision.Service.Web;
using Microsoft.AspNetCore.Http.HttpResults;

namespace DxDecision.Service.Incidents;

/// <summary>The console's pages for incidents, and the forms that they post.</summary>
internal static class IncidentPages
{
    public static void MapIncidentPages(this WebApplication app)
    {
        var evidence = app.MapGroup("").ExcludeFromDescription();
        evidence.MapPage<AlarmsPage>("/alarms", Right.ReadQa);
        evidence.MapPage<AlarmPage>("/alarms/{id}", Right.ReadQa);
        evidence.MapPage<LookbackPage>("/assays/{pathway}/{test}/lookback", Right.ReadPatients);
        evidence
            .MapPost("/assays/{pathway}/{test}/baselines/{signal}", BaselineForm.TakeAsync)
            .Needs(Right.HandleAlarms);

        var pages = app.MapGroup("/incidents").ExcludeFromDescription();
        pages.MapPage<IncidentsPage>("", Right.ReadQa);
        pages.MapPage<NewIncidentPage>("/new", Right.ReadQa);
        pages.MapPage<IncidentPage>("/{id}", Right.ReadQa);
        pages.MapPage<RecallPage>("/{id}/recall", Right.ReadPatients);
        pages.MapPost("/new", OpenAsync).Needs(Right.HandleAlarms);
        pages.MapPost("/{id}/recall", RecallForm.RecordAsync).Needs(Right.HandleAlarms).AlsoNeeds(Right.ReadPatients);
        pages.MapPost("/{id}/bounds", BoundAsync).Needs(Right.HandleAlarms);
        pages.MapPost("/{id}/{action}", ActAsync).Needs(Right.HandleAlarms);
    }

    private static async Task<IResult> OpenAsync(HttpContext context, IncidentService service)
    {
        var form = await Page.FormAsync(context);
        var name = form.Given("assay")?.Split('/', 2);
        var stated = Read(form, new NewIncident { Pathway = name?[0], Test = name?.ElementAtOrDefault(1) });
        return Shown(await service.OpenAsync((NewIncident)stated, context));
    }

    private static async Task<IResult> BoundAsync(string id, HttpContext context, IncidentService service)
    {
        var form = await Page.FormAsync(context);
        var stated = form.ContainsKey("useEstimate")
            ? new()
            {
                UseEstimate = true,
                By = form["by"],
                Reason = form["reason"],
            }
            : Read(form, new());
        return Shown(await service.BoundAsync(id, stated, context));
    }

    private static async Task<IResult> ActAsync(string id, string action, HttpContext context, IncidentService service)
    {
        var form = await Page.FormAsync(context);
        var chosen = Query.Choice<IncidentAction>(action, nameof(action)).GetValueOrDefault();
        var closure = Query.Choice<Closure>(form.Given("as"), "as").GetValueOrDefault();
        var handled = new Handled(
            form["by"],
            form["reason"],
            closure,
            LeavePatientsOpen: form.ContainsKey("confirmed")
        );
        try
        {
            return Shown(await service.ActAsync(id, chosen, handled, context));
        }
        catch (ApiException refusal) when (refusal.InnerException is UnsettledRecallException question)
        {
            var asked = new
            {
                Id = id,
                Question = question.Message,
                handled.By,
                handled.Reason,
                As = closure,
            };
            return await Page.RenderAsync<ConfirmClosePage>(context, asked);
        }
    }

    // Only what the person has changed is theirs. The rest stays the service's estimate, or a colleague's word.
    private static StatedFault Read(IFormCollection form, StatedFault stated)
    {
        string? Changed(string name) => form.Given(name) == form.Given($"was-{name}") ? null : form.Given(name) ?? "";

        // The field holds whole minutes, and the last of them is included.
        var until = Changed("until");
        return stated with
        {
            Since = Changed("since"),
            Until = until?.Count(c => c == ':') == 1 ? $"{until}:59.999999" : until,
            Lot = Changed("lot"),
            Device = Changed("device"),
            Site = Changed("site"),
            Bias = Changed("bias") is { Length: > 0 } bias ? JsonSerializer.SerializeToElement(bias) : null,
            By = form["by"],
            Reason = form["reason"],
        };
    }

    private static RedirectHttpResult Shown(Incident incident) =>
        TypedResults.LocalRedirect($"/incidents/{incident.Id}");
}
