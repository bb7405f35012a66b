using DxDecision.Core.Accuracy;

namespace DxDecision.Service.Views;

/// <summary>The charts that the console and a study's page share.</summary>
internal static class QualityCharts
{
    private static readonly (Stroke Stroke, string Tone)[] Looks =
    [
        (Stroke.Solid, "main"),
        (Stroke.Dashed, "second"),
        (Stroke.Dotted, "third"),
    ];

    public static ChartModel Roc(IEnumerable<(string Name, RocReport Roc)> curves) =>
        new(
            "ROC curve",
            Axis.Shares("False-positive rate"),
            Axis.Shares("Sensitivity"),
            [
                .. curves.Select(
                    (curve, i) =>
                        new Series(
                            $"{curve.Name}, AUC {Show.Point(curve.Roc.Auc, isShare: false)}",
                            [.. curve.Roc.Points.Select(point => new Dot(1 - point.Specificity, point.Sensitivity))],
                            Looks[i % Looks.Length].Stroke,
                            Looks[(i + (i / Looks.Length)) % Looks.Length].Tone
                        )
                ),
            ]
        )
        {
            Diagonal = true,
            Height = 360,
        };

    public static ChartModel Calibration(CalibrationReport report) =>
        new(
            "Calibration",
            Axis.Shares("Predicted probability"),
            Axis.Shares("Observed share diseased"),
            [
                new(
                    "Observed, with its interval",
                    [
                        .. report.Bins.Select(bin => new Dot(
                            bin.Predicted,
                            bin.Observed.Value ?? 0,
                            bin.Observed.Lower,
                            bin.Observed.Upper
                        )),
                    ],
                    Stroke.Dots
                ),
            ]
        )
        {
            Diagonal = true,
            Height = 340,
        };

    public static ChartModel DecisionCurve(DecisionCurveReport report, string name)
    {
        var top = Math.Max(0.01, report.Prevalence ?? 0);
        return new(
            "Decision curve",
            Axis.Shares("Threshold probability"),
            Axis.Linear("Net benefit", -top / 5, top),
            [
                new(name, [.. report.Points.Select(point => new Dot(point.Threshold, point.NetBenefit))]),
                .. CameBack(report),
                new(
                    "Treat all",
                    [.. report.Points.Select(point => new Dot(point.Threshold, point.TreatAll))],
                    Stroke.Dashed,
                    "second"
                ),
                new("Treat none", [new(0, 0), new(1, 0)], Stroke.Dotted, "muted"),
            ]
        )
        {
            Height = 340,
        };
    }

    private static IEnumerable<Series> CameBack(DecisionCurveReport report) =>
        report.PointsIfAllCameBack is { } points
            ?
            [
                new(
                    "The same, if every missed case came back",
                    [.. points.Select(point => new Dot(point.Threshold, point.NetBenefit))],
                    Stroke.Dotted,
                    "third"
                ),
            ]
            : [];
}
