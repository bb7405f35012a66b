using DxDecision.Core.Accuracy;
using DxDecision.Service.Hosting;
using DxDecision.Service.Pathways;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Quality;

internal static class QualityEndpoints
{
    public static void MapQuality(this RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/pathways/{pathway}").WithTags("Quality").RefuseUnknownParameters();
        routes.MapGet("/tests/{test}/accuracy", AccuracyAsync).WithSummary("The 2x2 table and its measures");
    }

    private static async Task<Measures> AccuracyAsync([AsParameters] QualityQuery query, string test, PathwayCatalog catalog, TallyQueries tallies, CancellationToken cancel)
    {
        _ = (await catalog.RequireAsync(query.Pathway, cancel)).Test(test) ?? throw ApiException.NotFound("such test in this pathway");
        return new(Counts.Sum((await tallies.ReadAsync(query.ToFilter(), test, null, cancel)).Select(cell => cell.Counts)), query.ToConfidence());
    }
}
