using DxDecision.Core.Accuracy;
using DxDecision.Core.Drift;
using DxDecision.Service.Views;

namespace DxDecision.Service.Drift;

/// <summary>The charts that show an assay over time.</summary>
internal static class DriftCharts
{
    /// <summary>Null when no result has entered the chart.</summary>
    public static ChartModel? Control(ControlChart chart, IReadOnlyList<LotStart> lots)
    {
        var days = chart.Lines.SelectMany(line => line.Points, (_, point) => Axis.Days(point.Time)).ToList();
        return days.Count == 0
            ? null
            : new(
                $"{chart.Signal} control chart",
                Axis.Dates(days.Concat(lots.Select(lot => Axis.Days(lot.First))).Min(), days.Max()),
                Axis.Linear("CUSUM ÷ limit", 0, 2),
                [
                    .. chart.Lines.Select(line => new Series(
                        line.Trend == Trend.Falling ? "Evidence of a fall" : "Evidence of a rise",
                        [.. line.Points.Select(point => new Dot(Axis.Days(point.Time), point.Level))],
                        line.Trend == Trend.Falling ? Stroke.Solid : Stroke.Dashed,
                        line.Trend == Trend.Falling ? "main" : "second"
                    )),
                ]
            )
            {
                Across = [new(1, "Limit", "limit")],
                Upright =
                [
                    .. lots.TakeLast(ValueCharts.MaxLotMarks).Select(lot => new Rule(Axis.Days(lot.First), lot.Lot)),
                ],
                Height = 210,
                Width = 540,
            };
    }

    /// <summary>Null when no period has an estimate.</summary>
    /// <param name="periods">Stratified by month or by week.</param>
    public static ChartModel? OverTime(
        string measure,
        AccuracyReport periods,
        Func<AccuracyReport, Estimate> pick,
        Claimed? claim
    )
    {
        var shown = (periods.Strata ?? []).Where(period => pick(period).Value is not null).TakeLast(36).ToList();
        if (shown.Count == 0)
        {
            return null;
        }

        List<Dot> dots =
        [
            .. shown
                .Select(pick)
                .Select((estimate, i) => new Dot(i, estimate.Value ?? 0, estimate.Lower, estimate.Upper)),
        ];
        var ticks = Enumerable
            .Range(0, shown.Count)
            .Where(i => i % (1 + ((shown.Count - 1) / 6)) == 0)
            .Select(i => (double)i);
        var least = Math.Min(dots.Min(dot => dot.Lower ?? dot.Y), Math.Min(claim?.Least ?? 1, 0.9));
        return new(
            $"{measure} over time",
            new("Period", -0.5, shown.Count - 0.5, [.. ticks], i => shown[(int)i].Key ?? ""),
            Axis.Shares(measure, least),
            [new($"{measure}, with its bounds", dots, Stroke.Dots)]
        )
        {
            Across = claim is null ? [] : [new(claim.Least, "Claim", "second")],
            Height = 210,
            Width = 540,
        };
    }
}
