using DxDecision.Core.Incidents;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Dashboard.Pages;
using DxDecision.Service.Incidents;
using DxDecision.Service.Web;
using DxDecision.Storage.Incidents;

namespace DxDecision.Service.Dashboard;

/// <summary>The console's pages for incidents, and the forms that they post.</summary>
internal static class IncidentPages
{
    public static void MapIncidentPages(this WebApplication app)
    {
        var pages = app.MapGroup("/incidents").ExcludeFromDescription();
        pages.MapPage<IncidentsPage>("", Right.ReadQa);
        pages.MapPage<IncidentPage>("/{id}", Right.ReadQa);
        pages.MapPage<RecallPage>("/{id}/recall", Right.ReadPatients);
        pages.MapPost("/{id}/recall", RecordAsync).Needs(Right.HandleAlarms).AlsoNeeds(Right.ReadPatients);
        pages.MapPost("/{id}/{action}", ActAsync).Needs(Right.HandleAlarms);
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
        var incident = await service.RequireAsync(id, context.RequestAborted);
        if (
            chosen == IncidentAction.Close
            && await service.DoubtAboutClosingAsync(incident, handled, context.RequestAborted) is { } doubt
        )
        {
            return await Page.RenderAsync<ConfirmClosePage>(
                context,
                new
                {
                    incident.Id,
                    Doubt = doubt,
                    handled.By,
                    handled.Reason,
                    As = closure,
                }
            );
        }

        await service.ActAsync(incident.Id, chosen, handled, context);
        return TypedResults.LocalRedirect($"/incidents/{incident.Id}");
    }

    // The URL holds the list's filters, and the form holds what was done.
    private static async Task<IResult> RecordAsync(
        string id,
        HttpContext context,
        IncidentService incidents,
        RecallService service
    )
    {
        var form = await Page.FormAsync(context);
        var incident = await incidents.RequireAsync(id, context.RequestAborted);
        var entries = form.ContainsKey("all")
            ? await AllListedAsync(incident, form, context, service)
            : await TickedAsync(incident, form, service, context.RequestAborted);
        if (entries.Count == 0)
        {
            throw ApiException.BadRequest("Tick at least one patient, then record what was done.");
        }

        var recorded = new Recorded(
            Query.Choice<RecallStatus>(form.Given("status"), "status"),
            form["note"],
            form.Given("owner"),
            form["by"]
        );
        var changed = await service.RecordAsync(incident, entries, recorded, context);
        var kept = RecallQuery.Names.Append("skip").Select(name => (name, context.Given(name)));
        return TypedResults.LocalRedirect(
            Links.To($"/incidents/{incident.Id}/recall", [.. kept, ("done", $"{changed.Count}")])
        );
    }

    // A result that came after the page was shown must not be settled unseen.
    private static async Task<List<RecallEntry>> TickedAsync(
        Incident incident,
        IFormCollection form,
        RecallService service,
        CancellationToken cancel
    )
    {
        var ticked = await service.FindAsync(incident, [.. form["entry"].OfType<string>()], cancel);
        bool HasChanged(RecallEntry entry) =>
            form.Given($"seen-{entry.Entry}") is { } seen && seen != RecallMark.OfFacts(entry);
        return ticked.Exists(HasChanged) ? throw ListChanged() : ticked;
    }

    // A patient who has come onto the list since the page was shown must not be marked unseen, nor a colleague's record
    // overwritten.
    private static async Task<List<RecallEntry>> AllListedAsync(
        Incident incident,
        IFormCollection form,
        HttpContext context,
        RecallService service
    )
    {
        var ranked = await service.RankedAsync(incident, context.RequestAborted);
        var listed = RecallQuery.From(context.Given).Apply(ranked.Entries);
        return form["all"] == RecallMark.Of(listed) ? listed : throw ListChanged();
    }

    private static ApiException ListChanged() =>
        new(
            StatusCodes.Status409Conflict,
            "The list has changed since it was shown, so nothing was recorded. "
                + "Go back, load it again, and look at what is new."
        );
}

/// <summary>Stands for exactly the entries that a page listed, with what was then known and recorded of each.</summary>
internal static class RecallMark
{
    public static string Of(IEnumerable<RecallEntry> entries) =>
        Core.StableId.Of([
            .. entries
                .Select(entry => $"{entry.Entry} {entry.Steps.Count} {OfFacts(entry)}")
                .Order(StringComparer.Ordinal),
        ]);

    public static string OfFacts(RecallEntry entry)
    {
        var results = entry.Facts.Results.Select(result => $"{result.Time.Ticks} {result.Reading}");
        return Core.StableId.Of([$"{entry.Missed}", .. results.Order(StringComparer.Ordinal)]);
    }
}
