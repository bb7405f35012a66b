using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Storage.Lots;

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
            .AddSingleton<LotService>()
            .AddSingleton<LotEquipment>()
            .AddSingleton<LotVerdicts>()
            .AddSingleton<LotVerdictService>()
            .AddSingleton<LotComparisons>();

    public static void MapLots(this RouteGroupBuilder api)
    {
        var read = api.MapGroup("").Needs(Right.ReadQa).WithTags("Lots").RefuseUnknownParameters();
        read.MapGet(Route, (string pathway, string test, LotService service, CancellationToken cancel) =>
                service.ListAsync(new(pathway, test), cancel)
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

        read.MapGet(
                $"{Route}/verdicts",
                (string pathway, string test, LotVerdictService service, CancellationToken cancel) =>
                    service.ListAsync(new(pathway, test), cancel)
            )
            .WithSummary("Who accepted or rejected which lot, oldest first");

        var change = api.MapGroup("").Needs(Right.HandleAlarms).WithTags("Lots").RefuseUnknownParameters();
        change
            .MapPost(
                $"{Route}/verdicts",
                (string pathway, string test, StatedVerdict stated, LotVerdictService service, HttpContext context) =>
                    service.RecordAsync(new(pathway, test), stated, context)
            )
            .WithSummary("Accept or reject a lot");
        change
            .MapPost(Route, (string pathway, string test, StatedLot stated, LotService service, HttpContext context) =>
                service.AddAsync(new(pathway, test), stated, context)
            )
            .WithSummary("Record that a lot came into use");
        change
            .MapPut(
                $"{Route}/{{id}}",
                (string pathway, string test, string id, StatedLot stated, LotService service, HttpContext context) =>
                    service.MendAsync(new(pathway, test), id, stated, context)
            )
            .WithSummary("Mend an entry of the lot calendar");
        change
            .MapDelete(
                $"{Route}/{{id}}",
                async (string pathway, string test, string id, LotService service, CancellationToken cancel) =>
                {
                    await service.RemoveAsync(new(pathway, test), id, cancel);
                    return TypedResults.NoContent();
                }
            )
            .WithSummary("Remove an entry of the lot calendar");
    }
}
