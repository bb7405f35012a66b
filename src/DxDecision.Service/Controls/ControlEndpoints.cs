using DxDecision.Core.Controls;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Pathways;
using DxDecision.Storage;
using DxDecision.Storage.Controls;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Controls;

internal static class ControlEndpoints
{
    public static IServiceCollection AddControls(this IServiceCollection services) =>
        services
            .AddSingleton<ControlBook>()
            .AddSingleton<ControlJudge>()
            .AddSingleton<Stops>()
            .AddSingleton<ControlService>()
            .AddSingleton<StopService>()
            .AddHostedService<ControlWorker>();

    public static void MapControls(this RouteGroupBuilder api)
    {
        const string Controls = "/pathways/{pathway}/tests/{test}/controls";
        var read = api.MapGroup("").Needs(Right.ReadQa).WithTags("Controls").RefuseUnknownParameters();
        read.MapGet(Controls, ListAsync)
            .WithSummary("The latest control results in order of time, each with the rules that it breaks");
        read.MapGet(
                $"{Controls}/targets",
                async (
                    string pathway,
                    string test,
                    PathwayCatalog catalog,
                    ControlBook book,
                    CancellationToken cancel
                ) => await book.TargetsAsync(await catalog.RequireAssayAsync(new(pathway, test), cancel), cancel)
            )
            .WithSummary("The targets that the lab has set, the oldest first");
        read.MapGet("/stops", ([AsParameters] StopQuery query, StopService service, CancellationToken cancel) =>
                service.ListAsync(query, cancel)
            )
            .WithSummary("The open stops: results that should not be released automatically");

        var change = api.MapGroup("").Needs(Right.HandleAlarms).WithTags("Controls");
        change
            .MapPost(
                Controls,
                (string pathway, string test, TypedControl typed, ControlService service, HttpContext context) =>
                    service.AddAsync(new(pathway, test), typed, context)
            )
            .WithSummary("Enter one control result");
        change
            .MapPost(
                $"{Controls}/targets",
                (string pathway, string test, StatedTarget stated, ControlService service, HttpContext context) =>
                    service.SetAsync(new(pathway, test), stated, context)
            )
            .WithSummary("Set the lab's own target and SD for a level");
        change
            .MapPost(
                $"{Controls}/{{id}}/withdraw",
                async (
                    string pathway,
                    string test,
                    string id,
                    Explained why,
                    ControlService service,
                    HttpContext context
                ) =>
                {
                    await service.WithdrawAsync(new(pathway, test), id, why, context);
                    return TypedResults.NoContent();
                }
            )
            .WithSummary("Strike a control result out");
        change
            .MapPost("/stops", (NewStop stated, StopService service, HttpContext context) =>
                service.StartAsync(stated, context)
            )
            .WithSummary("Start a stop");
        change
            .MapPost("/stops/{id}/lift", (string id, Explained why, StopService service, HttpContext context) =>
                service.LiftAsync(id, why, context)
            )
            .WithSummary("Lift a stop");
    }

    private static async Task<IEnumerable<ControlResult>> ListAsync(
        string pathway,
        string test,
        int? limit,
        PathwayCatalog catalog,
        ControlBook book,
        CancellationToken cancel
    )
    {
        var most = Query.Limit(limit, 1_000, 100_000);
        return (
            await book.ReadAsync(await catalog.RequireAssayAsync(new(pathway, test), cancel), cancel)
        ).Results.TakeLast(most);
    }
}

/// <summary>It never rests longer in a flood, as the monitor does, because a stop must not wait.</summary>
internal sealed class ControlWorker(Database database, ControlJudge judge, ILogger<ControlWorker> logger)
    : Worker(database, logger)
{
    protected override TimeSpan Rest => TimeSpan.FromMilliseconds(300);

    protected override Task<bool> StepAsync(CancellationToken cancel) => judge.StepAsync(cancel);
}
