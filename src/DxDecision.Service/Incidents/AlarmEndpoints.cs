using DxDecision.Core;
using DxDecision.Core.Drift;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Quality;
using DxDecision.Service.Views;
using DxDecision.Storage.Incidents;

namespace DxDecision.Service.Incidents;

internal sealed record AcceptedBaseline(DriftSignal Signal, double? Baseline);

/// <summary>The routes that act on one alarm or one baseline, and look back. They all go through the incident.</summary>
internal static class AlarmEndpoints
{
    public static void MapAlarmHandling(this RouteGroupBuilder api)
    {
        const string Assay = "/pathways/{pathway}/tests/{test}";
        var patients = api.MapGroup("").Needs(Right.ReadPatients).WithTags("Drift").RefuseUnknownParameters();
        patients
            .MapGet(
                "/alarms/{id}/lookback",
                async (string id, string? format, AlarmService service, CancellationToken cancel) =>
                    Rows(await service.LookbackAsync(await service.IncidentOfAsync(id, cancel), cancel), format)
            )
            .Produces<LookbackRow[]>()
            .WithSummary("The patients on the recall list of an alarm's incident");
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

    private static async Task<IResult> LookbackAsync(
        [AsParameters] QualityQuery query,
        string test,
        string? format,
        AlarmService service,
        CancellationToken cancel
    ) => Rows(await service.LookbackAsync(query.ToFilter(), test, cancel), format);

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
