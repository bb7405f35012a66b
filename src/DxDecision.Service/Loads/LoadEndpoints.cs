using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Jobs;
using DxDecision.Service.Views;
using DxDecision.Service.Web;
using DxDecision.Storage.Loads;
using DxDecision.Storage.Model;
using Microsoft.AspNetCore.Http.HttpResults;

namespace DxDecision.Service.Loads;

/// <summary>The record of imports and uploads, and undoing one.</summary>
internal static class LoadEndpoints
{
    public static string PageOf(string id) => $"/loads/{id}";

    public static IServiceCollection AddLoads(this IServiceCollection services) =>
        services
            .AddSingleton<LoadBook>()
            .AddSingleton<LoadUndo>()
            .AddSingleton<LoadService>()
            .AddSingleton<IJob, UndoJob>();

    public static void MapLoads(this WebApplication app, RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/loads").WithTags("Loads");
        routes
            .MapGet("/", (int? offset, int? limit, LoadService loads, HttpContext context) =>
                loads.ListAsync(
                    Math.Max(0, offset ?? 0),
                    Query.Limit(limit, 50, 200),
                    context.User.Has(Right.ReadPatients),
                    context.RequestAborted
                )
            )
            .Needs(Right.ReadQa, Right.Admin)
            .RefuseUnknownParameters()
            .WithSummary("Each import and upload, newest first");
        routes
            .MapGet("/{id}", (string id, LoadService loads, HttpContext context) =>
                loads.RequireAsync(id, context.User.Has(Right.ReadPatients), context.RequestAborted)
            )
            .Needs(Right.ReadQa, Right.Admin)
            .WithSummary("One load, with the first of the rows that it did not use");
        routes
            .MapGet("/{id}/rows", RowsAsync)
            .Produces<List<UnusedRow>>()
            .Needs(Right.ReadPatients)
            .RefuseUnknownParameters()
            .WithSummary("The rows that a load did not use, with their reasons, as JSON or CSV");
        routes
            .MapDelete("/{id}", UndoAsync)
            .Needs(Right.Admin)
            .WithSummary("Undo a load: what it added is withdrawn, and what it replaced stands again");

        var pages = app.MapGroup("/loads").ExcludeFromDescription();
        pages.MapPage<LoadsPage>("/", Right.ReadQa, Right.Admin);
        pages.MapPage<LoadPage>("/{id}", Right.ReadQa, Right.Admin);
        pages.MapPage<ConfirmUndoPage>("/{id}/undo", Right.Admin);
        pages
            .MapPost("/{id}/undo", async (string id, LoadService loads, HttpContext context) =>
            {
                var by = context.Signer((await Page.FormAsync(context)).Given("by"));
                return TypedResults.LocalRedirect(PageOf((await loads.UndoAsync(id, by, context.RequestAborted)).Id));
            })
            .Needs(Right.Admin);
    }

    private static async Task<IResult> RowsAsync(
        string id,
        string? format,
        LoadService loads,
        LoadBook book,
        Auditor auditor,
        CancellationToken cancel
    )
    {
        var load = await loads.RequireAsync(id, withDetails: false, cancel);
        var stored = await book.UnusedAsync(load.Id, LoadRun.MostUnusedKept, cancel);
        auditor.Concerns(stored.Select(row => row.Patient).OfType<string>());
        var rows = stored.ConvertAll(UnusedRow.Of);
        return Csv.Or(rows, format, "unused-rows", () => UnusedRow.AsTable(rows));
    }

    private static async Task<Results<Ok<LoadView>, Accepted<LoadView>>> UndoAsync(
        string id,
        LoadService loads,
        HttpContext context
    )
    {
        var load = await loads.UndoAsync(id, context.User.Identity?.Name ?? Auditor.Anonymous, context.RequestAborted);
        return load.State == LoadState.Undone
            ? TypedResults.Ok(load)
            : TypedResults.Accepted($"/api/v1/loads/{load.Id}", load);
    }
}
