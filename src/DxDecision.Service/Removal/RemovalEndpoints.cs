using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Storage.Access;
using DxDecision.Storage.Removal;

namespace DxDecision.Service.Removal;

internal static class RemovalEndpoints
{
    public static IServiceCollection AddRemoval(this IServiceCollection services, Settings settings) =>
        services
            .AddSingleton(settings.Retention)
            .AddSingleton<Erasure>()
            .AddSingleton<Retention>()
            .AddWorker<RetentionWorker>();

    public static void MapRemoval(this RouteGroupBuilder api) =>
        api.MapDelete("/patients/{id}", EraseAsync)
            .Needs(Right.Admin)
            .WithTags("Administration")
            .WithSummary("Erase one person, under all their ids, and take them out of the tallies");

    private static async Task<ErasureReport> EraseAsync(
        string id,
        Erasure erasure,
        Settings settings,
        Auditor auditor,
        CancellationToken cancel
    )
    {
        auditor.Concerns(AuditTrail.Pseudonym(Query.PathId(id)));
        return await erasure.EraseAsync(Query.PathId(id), settings.PatientsOf, cancel) is { FoundAnything: true } report
            ? report
            : throw ApiException.NotFound("such patient");
    }
}
