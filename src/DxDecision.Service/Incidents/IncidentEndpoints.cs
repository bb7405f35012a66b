using DxDecision.Core;
using DxDecision.Core.Incidents;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Controls;
using DxDecision.Service.Views;
using DxDecision.Storage.Controls;
using DxDecision.Storage.Incidents;

namespace DxDecision.Service.Incidents;

/// <summary>Where an entry of a recall list stands after a change.</summary>
internal sealed record RecallEntryState(
    string Entry,
    string? Assessment,
    RecallStatus Status,
    string? Owner,
    string? Note,
    int Version
);

internal sealed record ControlsVerdict(string Summary);

internal static class IncidentEndpoints
{
    private static readonly (string Name, Func<RecallEntry, object?> Value)[] Columns =
    [
        ("identifier", entry => entry.Identifier),
        ("patient", entry => entry.Patient),
        ("assessment", entry => entry.Assessment),
        ("time", entry => $"{entry.Time:s}Z"),
        ("result", entry => entry.Result?.Name()),
        ("comparator", entry => entry.Comparator),
        ("value", entry => entry.Value),
        ("valueWithoutBias", entry => entry.ValueWithoutBias),
        ("unit", entry => entry.Unit),
        ("decision", entry => entry.Decision?.Name()),
        ("decisionWithoutFault", entry => entry.DecisionWithoutFault?.Name()),
        ("referenceStandard", entry => entry.ReferenceStandard.Name()),
        ("missed", entry => entry.Missed),
        ("risk", entry => entry.Risk),
        ("status", entry => entry.Status.Name()),
        ("owner", entry => entry.Owner),
        ("note", entry => entry.Note),
        ("recordedBy", entry => entry.Steps is [.., var last] ? last.By : null),
        ("recordedAt", entry => entry.Steps is [.., var last] ? $"{last.At:s}Z" : null),
        ("reopened", entry => entry.Reopened),
        ("errorInAllowances", entry => entry.ErrorInAllowances),
        ("crossesReferenceLimit", entry => entry.CrossesReferenceLimit),
        ("retestTime", entry => entry.Retest is { } retest ? $"{retest.Time:s}Z" : null),
        ("retestComparator", entry => entry.Retest?.Comparator),
        ("retestValue", entry => entry.Retest?.Value),
        ("retestResult", entry => entry.Retest?.Result?.Name()),
    ];

    public static IServiceCollection AddIncidents(this IServiceCollection services) =>
        services
            .AddSingleton<IncidentBook>()
            .AddSingleton<IncidentDesk>()
            .AddSingleton<Lookback>()
            .AddScoped<AlarmService>()
            .AddSingleton<RecallBook>()
            .AddSingleton<RecallRanking>()
            .AddSingleton<IncidentService>()
            .AddScoped<RecallService>();

    public static void MapIncidents(this RouteGroupBuilder api)
    {
        var read = api.MapGroup("/incidents").Needs(Right.ReadQa).WithTags("Incidents").RefuseUnknownParameters();
        read.MapGet("", (bool? open, int? limit, IncidentBook book, CancellationToken cancel) =>
                book.ListAsync(open, Query.Limit(limit, 1_000, 10_000), cancel)
            )
            .WithSummary("Incidents, newest first: one for each cause, with the ids of its alarms");
        read.MapGet("/{id}", (string id, IncidentService service, CancellationToken cancel) =>
                service.RequireAsync(id, cancel)
            )
            .WithSummary("One incident, with its history");

        read.MapGet("/{id}/controls", ControlsAsync).WithSummary("Whether the controls moved too");

        api.MapGet("/incidents/{id}/recall", RecallAsync)
            .Needs(Right.ReadPatients)
            .RefuseUnknownParameters()
            .Produces<RecallEntry[]>()
            .WithTags("Incidents")
            .WithSummary("The patients to recall, most at risk first");

        api.MapGet("/incidents/{id}/recall/left", LeftAsync)
            .Needs(Right.ReadPatients)
            .RefuseUnknownParameters()
            .WithTags("Incidents")
            .WithSummary("What was recorded for results that are no longer on the list");

        var change = api.MapGroup("/incidents").Needs(Right.HandleAlarms).WithTags("Incidents");
        change
            .MapPost("", (NewIncident stated, IncidentService service, HttpContext context) =>
                service.OpenAsync(stated, context)
            )
            .WithSummary("Open an incident by hand, as for a maker's recall notice");
        change
            .MapMethods(
                "/{id}",
                [HttpMethods.Patch],
                (string id, StatedFault stated, IncidentService service, HttpContext context) =>
                    service.BoundAsync(id, stated, context)
            )
            .WithSummary("Set a fault's period, lot, device, site or bias, in place of the service's estimate");

        var act = api.MapGroup("/incidents/{id}").Needs(Right.HandleAlarms).WithTags("Incidents");
        act.MapPut("/recall/{assessment}", RecordAsync)
            .AlsoNeeds(Right.ReadPatients)
            .Produces<RecallEntryState>()
            .WithSummary("Record what was done about one patient");
        MapAct(act, IncidentAction.Acknowledge, "Record who is dealing with an incident and its alarms, or add a note");
        MapAct(act, IncidentAction.Close, "End an incident and its alarms; 409 while its recall is not settled");
        MapAct(act, IncidentAction.Reopen, "Open a closed incident again, with its warnings");
    }

    private static void MapAct(RouteGroupBuilder routes, IncidentAction action, string summary) =>
        routes
            .MapPost($"/{action.Name()}", (string id, Handled handled, IncidentService service, HttpContext context) =>
                service.ActAsync(id, action, handled, context)
            )
            .WithSummary(summary);

    private static async Task<ControlsVerdict> ControlsAsync(
        string id,
        IncidentService incidents,
        ControlBook book,
        CancellationToken cancel
    )
    {
        var incident = await incidents.RequireAsync(id, cancel);
        var results = await incidents.AssayOfAsync(incident, cancel) is { } assay
            ? (await book.ReadAsync(assay, cancel)).Results
            : [];
        return new(LeveyJennings.During(incident, results));
    }

    private static async Task<IResult> RecallAsync(
        string id,
        [AsParameters] RecallQuery query,
        string? format,
        IncidentService incidents,
        RecallService service,
        CancellationToken cancel
    )
    {
        var ranked = await service.RankedAsync(await incidents.RequireAsync(id, cancel), cancel);
        var entries = service.Shows(query.Apply(ranked.Entries));
        return Csv.Or(entries, format, "recall", () => [
                [.. Columns.Select(column => column.Name)],
                .. entries.Select(entry => Array.ConvertAll(Columns, column => column.Value(entry))),
            ]);
    }

    private static async Task<List<LeftEntry>> LeftAsync(
        string id,
        IncidentService incidents,
        RecallService service,
        CancellationToken cancel
    ) => service.Shows((await service.RankedAsync(await incidents.RequireAsync(id, cancel), cancel)).Left);

    private static async Task<IResult> RecordAsync(
        string id,
        string assessment,
        Recorded recorded,
        IncidentService incidents,
        RecallService service,
        HttpContext context
    )
    {
        var incident = await incidents.RequireAsync(id, context.RequestAborted);
        var found = await service.FindAsync(incident, [assessment], context.RequestAborted);
        Dictionary<string, int> seen = recorded.Version is { } version ? new() { [assessment] = version } : [];
        var changed = await service.RecordAsync(
            incident,
            found,
            seen,
            RecallService.ChangeOf(recorded, context),
            context.RequestAborted
        );
        return changed is [var entry]
            ? TypedResults.Ok(
                new RecallEntryState(
                    entry.Entry,
                    entry.Assessment,
                    entry.Status,
                    entry.Owner,
                    entry.Note,
                    entry.Version
                )
            )
            : TypedResults.NoContent();
    }
}
