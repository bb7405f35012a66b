using DxDecision.Core;
using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Service.Pathways;
using DxDecision.Service.Quality;
using DxDecision.Service.Views;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Drift;

internal sealed record AcceptedBaseline(DriftSignal Signal, double? Baseline);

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
    int OpenAlarms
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
            alarms.Count
        );
    }
}

internal static class DriftEndpoints
{
    public static IServiceCollection AddDrift(this IServiceCollection services, Settings settings) =>
        services
            .AddSingleton(settings.Drift)
            .AddSingleton<DriftMonitor>()
            .AddSingleton<VolumeMonitor>()
            .AddSingleton<Measurements>()
            .AddSingleton<DetectabilityService>()
            .AddSingleton<Alarms>()
            .AddSingleton<Lookback>()
            .AddSingleton<ControlCharts>()
            .AddScoped<AlarmService>()
            .AddHostedService<MonitorWorker>();

    public static void MapDrift(this RouteGroupBuilder api)
    {
        const string Assay = "/pathways/{pathway}/tests/{test}";
        var read = api.MapGroup("").Needs(Right.ReadQa).WithTags("Drift");
        read.MapGet("/alarms", (bool? open, string? pathway, int? limit, Alarms alarms, CancellationToken cancel) =>
                alarms.ListAsync(open, Query.Text(pathway), Query.Limit(limit, 1_000, 10_000), cancel)
            )
            .WithSummary("Alarms, newest first");
        read.MapGet("/alarms/{id}", (string id, AlarmService service, CancellationToken cancel) =>
                service.RequireAsync(id, cancel)
            )
            .WithSummary("One alarm, with its history");
        read.MapGet($"{Assay}/charts", ChartsAsync)
            .RefuseUnknownParameters()
            .WithSummary("The control charts, and whether each is watching or still learning");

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

        var patients = api.MapGroup("").Needs(Right.ReadPatients).WithTags("Drift").RefuseUnknownParameters();
        patients
            .MapGet(
                "/alarms/{id}/lookback",
                async (string id, string? format, AlarmService service, CancellationToken cancel) =>
                    await service.RequireAsync(id, cancel) is var alarm
                        ? Rows(await service.LookbackAsync(LookbackOrder.Of(alarm), cancel), format)
                        : null
            )
            .Produces<LookbackRow[]>()
            .WithSummary("The patients whom an alarm's results touched");
        patients
            .MapGet($"{Assay}/lookback", LookbackAsync)
            .Produces<LookbackRow[]>()
            .WithSummary("The patients whom any lot, device or period touched");

        var act = api.MapGroup("").Needs(Right.HandleAlarms).WithTags("Drift");
        foreach (
            var (action, summary) in new[]
            {
                (AlarmAction.Acknowledge, "Record who is dealing with an alarm; it stays open"),
                (
                    AlarmAction.Clear,
                    "End an alarm. Its warnings stay until each recall is settled, unless `falseAlarm` is true."
                ),
                (AlarmAction.AcceptBaseline, "End an alarm by accepting the new level as the baseline"),
            }
        )
        {
            act.MapPost(
                    $"/alarms/{{id}}/{action.Name()}",
                    (string id, Decided decided, AlarmService service, HttpContext context) =>
                        service.ActAsync(id, action, decided, context)
                )
                .WithSummary(summary);
        }

        act.MapPost($"{Assay}/baselines/{{signal}}", AcceptAsync)
            .RefuseUnknownParameters()
            .WithSummary("Accept a local baseline, or have one learned anew");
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

    private static async Task<IResult> LookbackAsync(
        [AsParameters] QualityQuery query,
        string test,
        string? format,
        AlarmService service,
        CancellationToken cancel
    ) => Rows(await service.LookbackAsync(new(query.ToFilter(), test), cancel), format);

    private static async Task<AcceptedBaseline> AcceptAsync(
        [AsParameters] QualityQuery query,
        string test,
        string signal,
        Decided decided,
        AlarmService service,
        HttpContext context
    )
    {
        var chosen = Query.Choice<DriftSignal>(signal, nameof(signal)).GetValueOrDefault();
        return new(chosen, await service.AcceptAsync(query.ToFilter(), test, chosen, decided, context));
    }

    private static IResult Rows(IReadOnlyList<LookbackRow> rows, string? format) =>
        Csv.Or(rows, format, "lookback", () => [
                [
                    "patient",
                    "assessment",
                    "decision",
                    "decisionNow",
                    "time",
                    "result",
                    "comparator",
                    "value",
                    "lot",
                    "device",
                    "stillCounts",
                    "referenceStandard",
                    "missed",
                    "identifier",
                ],
                .. rows.Select(row =>
                    new object?[]
                    {
                        row.Patient,
                        row.Assessment,
                        row.Decision?.Name(),
                        row.DecisionNow?.Name(),
                        $"{row.Time:s}Z",
                        row.Result?.Name(),
                        row.Comparator,
                        row.Value,
                        row.Lot,
                        row.Device,
                        row.StillCounts,
                        row.ReferenceStandard.Name(),
                        row.Missed,
                        row.Identifier,
                    }
                ),
            ]);
}
