using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Service.Pathways;
using DxDecision.Service.Quality;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Monitor;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Drift;

/// <param name="AlsoListedAs">The assay's names in other files.</param>
internal sealed record AssaySummary(
    string Pathway,
    string Test,
    string Title,
    IReadOnlyList<AssayName> AlsoListedAs,
    WatchState State,
    string Reason,
    long Results,
    long Learned,
    int Needed,
    double? FalseAlarmsPerYear,
    int OpenAlarms,
    string? Covers
)
{
    public static AssaySummary Of(AssayWatch watch)
    {
        var (assay, status, alarms) = watch;
        List<AssayName> others = [.. assay.Names.Skip(1)];
        return new(
            assay.Name.Pathway,
            assay.Name.Test,
            assay.Title,
            others,
            status.State,
            status.Reason,
            status.Results,
            status.Learned,
            status.Needed,
            status.FalseAlarmsPerYear,
            alarms.Count,
            status.Covers
        );
    }
}

internal static class DriftEndpoints
{
    public const int ResultsByWard = 10_000;

    public static IServiceCollection AddDrift(this IServiceCollection services, Settings settings) =>
        services
            .AddSingleton(settings.Drift)
            .AddSingleton<DriftMonitor>()
            .AddSingleton<VolumeMonitor>()
            .AddSingleton<Measurements>()
            .AddSingleton<DetectabilityService>()
            .AddSingleton<Alarms>()
            .AddSingleton<ControlCharts>()
            .AddHostedService<MonitorWorker>();

    public static void MapDrift(this RouteGroupBuilder api)
    {
        const string Assay = "/pathways/{pathway}/tests/{test}";
        var read = api.MapGroup("").Needs(Right.ReadQa).WithTags("Drift");
        read.MapGet("/alarms", (bool? open, string? pathway, int? limit, Alarms alarms, CancellationToken cancel) =>
                alarms.ListAsync(open, Query.Text(pathway), Query.Limit(limit, 1_000, 10_000), cancel)
            )
            .WithSummary("Alarms, newest first");
        read.MapGet("/alarms/{id}", async (string id, Alarms alarms, CancellationToken cancel) =>
                await alarms.FindAsync(Query.PathId(id), cancel) ?? throw ApiException.NotFound("such alarm")
            )
            .WithSummary("One alarm, with its history");
        read.MapGet($"{Assay}/charts", ChartsAsync)
            .RefuseUnknownParameters()
            .WithSummary("The control charts, and whether each is watching or still learning");

        read.MapGet(
                $"{Assay}/wards",
                async (
                    [AsParameters] QualityQuery query,
                    string test,
                    PathwayCatalog catalog,
                    Measurements measurements,
                    CancellationToken cancel
                ) =>
                {
                    var filter = query.ToFilter();
                    return await measurements.ByWardAsync(
                        await catalog.RequireAssayAsync(new(filter.Pathway, test), cancel),
                        filter,
                        ResultsByWard,
                        cancel
                    );
                }
            )
            .RefuseUnknownParameters()
            .WithSummary("Haemolysed specimens by ward, among the latest 10,000 results");

        read.MapGet("/assays", async (AssayBoard board, CancellationToken cancel) =>
                (await board.WatchesAsync(cancel)).ConvertAll(AssaySummary.Of)
            )
            .RefuseUnknownParameters()
            .WithSummary("Each assay: watched, learning or not watched, and why");
        read.MapGet(
                $"{Assay}/detectability",
                (string pathway, string test, string? bias, DetectabilityService service, CancellationToken cancel) =>
                    service.ReportAsync(new(pathway, test), bias, cancel)
            )
            .RefuseUnknownParameters()
            .WithSummary("How soon a bias would raise an alarm, on the assay's own history");
    }

    private static async Task<ChartSet> ChartsAsync(
        string pathway,
        string test,
        string? lot,
        string? device,
        string? from,
        string? to,
        PathwayCatalog catalog,
        ControlCharts charts,
        CancellationToken cancel
    )
    {
        var name = new AssayName(pathway, test);
        return await charts.ReadAsync(
            await catalog.RequireAssayAsync(name, cancel),
            name,
            new QualityQuery(pathway, from, to, lot, device, null, null, null, null).ToFilter(),
            cancel
        );
    }
}
