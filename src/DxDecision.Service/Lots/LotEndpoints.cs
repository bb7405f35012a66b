using DxDecision.Service.Hosting;
using DxDecision.Service.Security;
using DxDecision.Storage.Drift;

namespace DxDecision.Service.Lots;

internal static class LotEndpoints
{
    private const string Route = "/pathways/{pathway}/tests/{test}/lots";

    public static IServiceCollection AddLots(this IServiceCollection services, Settings settings) =>
        services
            .AddSingleton(new LotEntryReader(settings.TimeZone))
            .AddSingleton<LotBook>()
            .AddSingleton<LotResults>()
            .AddSingleton<LotDecisions>()
            .AddSingleton<LotDesk>()
            .AddSingleton<LotEquipment>()
            .AddSingleton<LotVerdicts>()
            .AddSingleton<LotVerdictDesk>()
            .AddSingleton<LotComparisons>();

    public static void MapLots(this RouteGroupBuilder api)
    {
        var read = api.MapGroup("").Needs(Right.ReadQa).WithTags("Lots").RefuseUnknownParameters();
        read.MapGet(Route, (string pathway, string test, LotDesk desk, CancellationToken cancel) =>
                desk.ListAsync(new(pathway, test), cancel)
            )
            .WithSummary("The assay's lot calendar, in order of time");
        read.MapGet(
                $"{Route}/comparison",
                (
                    string pathway,
                    string test,
                    string? lot,
                    string? device,
                    string? against,
                    LotComparisons comparisons,
                    CancellationToken cancel
                ) => comparisons.CompareAsync(new(pathway, test), lot, device, against, cancel)
            )
            .WithSummary("The bias of a lot or an analyser against another, from patients' results");

        read.MapGet($"{Route}/verdicts", (string pathway, string test, LotVerdictDesk desk, CancellationToken cancel) =>
                desk.ListAsync(new(pathway, test), cancel)
            )
            .WithSummary("Who accepted or rejected which lot, oldest first");

        var change = api.MapGroup("").Needs(Right.HandleAlarms).WithTags("Lots").RefuseUnknownParameters();
        change
            .MapPost(
                $"{Route}/verdicts",
                (string pathway, string test, StatedVerdict stated, LotVerdictDesk desk, HttpContext context) =>
                    desk.RecordAsync(new(pathway, test), stated, context)
            )
            .WithSummary("Accept or reject a lot");
        change
            .MapPost(Route, (string pathway, string test, StatedLot stated, LotDesk desk, HttpContext context) =>
                desk.AddAsync(new(pathway, test), stated, context)
            )
            .WithSummary("Record that a lot came into use");
        change
            .MapPut(
                $"{Route}/{{id}}",
                (string pathway, string test, string id, StatedLot stated, LotDesk desk, HttpContext context) =>
                    desk.MendAsync(new(pathway, test), id, stated, context)
            )
            .WithSummary("Mend an entry of the lot calendar");
        change
            .MapDelete(
                $"{Route}/{{id}}",
                async (string pathway, string test, string id, LotDesk desk, CancellationToken cancel) =>
                {
                    await desk.RemoveAsync(new(pathway, test), id, cancel);
                    return TypedResults.NoContent();
                }
            )
            .WithSummary("Remove an entry of the lot calendar");
    }
}
