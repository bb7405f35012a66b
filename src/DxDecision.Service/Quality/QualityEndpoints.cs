using System.Globalization;
using DxDecision.Core.Accuracy;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Views;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Quality;

internal static class QualityEndpoints
{
    public static IServiceCollection AddQuality(this IServiceCollection services) =>
        services
            .AddSingleton<TallyQueries>()
            .AddSingleton<SampleQueries>()
            .AddSingleton<QualityReports>()
            .AddSingleton<AssayBoard>();

    public static void MapQuality(this RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/pathways/{pathway}")
            .Needs(Right.ReadQa)
            .WithTags("Quality")
            .RefuseUnknownParameters();
        routes
            .MapGet("/tests/{test}/accuracy", AccuracyAsync)
            .Produces<AccuracyReport>()
            .WithSummary("The 2x2 table and its measures, raw and corrected");
        routes
            .MapGet("/tests/{test}/roc", RocAsync)
            .Produces<RocReport>()
            .WithSummary("The ROC curve, cutoffs, and observed against claimed ratios");
        routes
            .MapGet("/calibration", CalibrationAsync)
            .Produces<CalibrationReport>()
            .WithSummary("Whether the pathway's probabilities mean what they say");
        routes
            .MapGet("/decision-curve", DecisionCurveAsync)
            .Produces<DecisionCurveReport>()
            .WithSummary("Net benefit of acting at each threshold");
    }

    private static async Task<IResult> AccuracyAsync(
        [AsParameters] QualityQuery query,
        string test,
        string? by,
        double? prevalence,
        string? mix,
        string? format,
        QualityReports reports,
        CancellationToken cancel
    )
    {
        var options = new AccuracyOptions
        {
            Confidence = query.ToConfidence(),
            Prevalence = Share(prevalence, nameof(prevalence), endsAllowed: false),
            CaseMix = mix switch
            {
                null => null,
                _ when by is null => throw ApiException.BadRequest("`mix` needs `by`."),
                _ => CaseMix(mix),
            },
        };
        var report = await reports.AccuracyAsync(
            query.ToFilter(),
            test,
            Query.Choice<StratifyBy>(by, nameof(by)),
            options,
            cancel
        );
        return Csv.Or(report, format, "accuracy", () => Csv.Accuracy(report));
    }

    private static async Task<IResult> RocAsync(
        [AsParameters] QualityQuery query,
        string test,
        string? compare,
        bool? weighted,
        double? partial,
        double? cost,
        double? prevalence,
        double? sensitivity,
        double? specificity,
        string? format,
        QualityReports reports,
        CancellationToken cancel
    )
    {
        var options = new RocOptions
        {
            Confidence = query.ToConfidence(),
            PartialFrom = Share(partial, nameof(partial), endsAllowed: false),
            CostRatio = cost is null or (> 0 and < 1e9)
                ? cost
                : throw ApiException.BadRequest("`cost` must be above 0."),
            Prevalence = Share(prevalence, nameof(prevalence), endsAllowed: false),
            RequiredSensitivity = Share(sensitivity, nameof(sensitivity), endsAllowed: true),
            RequiredSpecificity = Share(specificity, nameof(specificity), endsAllowed: true),
        };
        var report = await reports.RocAsync(query.ToFilter(), test, compare, weighted == true, options, cancel);
        return Csv.Or(report, format, "roc", () => [
                ["cutoff", "sensitivity", "specificity"],
                .. report.Points.Select(p => new object?[] { p.Cutoff, p.Sensitivity, p.Specificity }),
            ]);
    }

    private static async Task<IResult> CalibrationAsync(
        [AsParameters] QualityQuery query,
        bool? weighted,
        string? format,
        QualityReports reports,
        CancellationToken cancel
    )
    {
        var report = (await reports.PredictionsAsync(query.ToFilter(), weighted == true, cancel)).Calibration(
            query.ToConfidence()
        );
        return Csv.Or(report, format, "calibration", () => [
                ["from", "to", "n", "predicted", "observed", "lower", "upper"],
                .. report.Bins.Select(bin =>
                    new object?[]
                    {
                        bin.From,
                        bin.To,
                        bin.N,
                        bin.Predicted,
                        bin.Observed.Value,
                        bin.Observed.Lower,
                        bin.Observed.Upper,
                    }
                ),
            ]);
    }

    private static async Task<IResult> DecisionCurveAsync(
        [AsParameters] QualityQuery query,
        string? thresholds,
        double? prevalence,
        double? harm,
        bool? weighted,
        string? format,
        QualityReports reports,
        CancellationToken cancel
    )
    {
        var sweep = thresholds is null
            ? DecisionCurve.DefaultThresholds
            : DecisionCurve.ParseThresholds(thresholds)
                ?? throw ApiException.BadRequest($"`thresholds` {DecisionCurve.ThresholdsRule}");
        var report = (await reports.PredictionsAsync(query.ToFilter(), weighted == true, cancel)).DecisionCurve(
            sweep,
            Share(prevalence, nameof(prevalence), endsAllowed: false),
            Share(harm, nameof(harm), endsAllowed: true) ?? 0
        );
        return Csv.Or(report, format, "decision-curve", () => [
                ["threshold", "netBenefit", "treatAll", "treatNone", "standardised", "interventionsAvoided"],
                .. report.Points.Select(p =>
                    new object?[]
                    {
                        p.Threshold,
                        p.NetBenefit,
                        p.TreatAll,
                        p.TreatNone,
                        p.Standardised,
                        p.InterventionsAvoided,
                    }
                ),
            ]);
    }

    private static double? Share(double? value, string name, bool endsAllowed) =>
        value is null or (> 0 and < 1) || (endsAllowed && value is 0 or 1)
            ? value
            : throw ApiException.BadRequest($"`{name}` must be between 0 and 1.");

    private static Dictionary<string, double> CaseMix(string text)
    {
        Dictionary<string, double> mix = [];
        var valid = text.Split(',')
            .All(part =>
                part.LastIndexOf(':') is var colon and > 0
                && double.TryParse(
                    part[(colon + 1)..],
                    NumberStyles.Float,
                    CultureInfo.InvariantCulture,
                    out var weight
                )
                && weight is >= 0 and < 1e15
                && mix.TryAdd(part[..colon], weight)
            );
        return valid && mix.Values.Sum() > 0
            ? mix
            : throw ApiException.BadRequest("`mix` must give each stratum's weight once, as in severe:0.4,mild:0.6.");
    }
}
