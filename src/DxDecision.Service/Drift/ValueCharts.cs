using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using DxDecision.Service.Views;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Drift;

/// <summary>
/// An assay's results over time, in their own unit. It allows for nothing, so it shows what a person at the bench would
/// see.
/// </summary>
internal static class ValueCharts
{
    // Only this many are read, the latest.
    private const int MaxResults = 30_000;

    private const int MaxPoints = 70;
    private const int NumbersPerPoint = 20;
    private const int AnswersPerPoint = 60;
    public const int MaxLotMarks = 40;

    /// <summary>Null when no result has a value or an answer.</summary>
    /// <param name="picked">The results to set apart from the others, and their name.</param>
    public static Task<ChartModel?> ReadAsync(
        Measurements measurements,
        WatchedAssay assay,
        QualityFilter within,
        (string Name, Func<Measured, bool> Has)? picked,
        CancellationToken cancel
    ) =>
        Task.Run(
            async () => Of(assay, await measurements.LatestAsync(assay, within, MaxResults, cancel), picked),
            cancel
        );

    private static ChartModel? Of(
        WatchedAssay assay,
        List<Measured> results,
        (string Name, Func<Measured, bool> Has)? picked
    )
    {
        var numbers = results.FindAll(result => result.Value is not null);
        var answers = results.FindAll(result => result.Kind is ResultKind.Positive or ResultKind.Negative);
        var isNumeric = numbers.Count >= answers.Count;
        var shown = isNumeric ? numbers : answers;
        if (shown.Count == 0)
        {
            return null;
        }

        var first = Axis.Days(shown[0].Time);
        var last = Axis.Days(shown[^1].Time);
        var daysPerPoint = DaysPerPoint(last - first, shown.Count, isNumeric ? NumbersPerPoint : AnswersPerPoint);
        var measure = isNumeric ? "median and middle half" : "share positive";
        var period = daysPerPoint == 1 ? "daily" : $"per {daysPerPoint} days";
        List<Series> series = [];
        foreach (var side in shown.GroupBy(result => picked?.Has(result) == true).OrderBy(side => side.Key))
        {
            var points = side.GroupBy(result => result.Day() / daysPerPoint)
                .Select(same => isNumeric ? Middle([.. same]) : SharePositive([.. same]));
            var name = (side.Key, picked) switch
            {
                (true, _) => picked?.Name,
                (false, null) => "Results",
                _ => "Others",
            };
            series.Add(new($"{name}: {measure}, {period}", [.. points], Stroke.Dots, side.Key ? "limit" : "main"));
        }

        var cutoff = isNumeric ? (double?)(assay.PositiveSide?.Low ?? assay.PositiveSide?.High) : null;
        var dots = series.SelectMany(own => own.Dots).ToList();
        var least = dots.Min(dot => dot.Lower ?? dot.Y);
        var most = dots.Max(dot => dot.Upper ?? dot.Y);
        var axis = isNumeric
            ? Axis.Linear(assay.Unit ?? "Value", least, most)
            : Axis.Shares("Positive", 0, Math.Max(most, 0.05));
        return new($"{assay.Title} over time", Axis.Dates(first, last), axis, series)
        {
            Across = cutoff is { } at && at >= axis.Min && at <= axis.Max ? [new(at, "Cutoff", "second")] : [],
            Upright =
            [
                .. shown
                    .Where(result => result.Lot is not null)
                    .DistinctBy(result => result.Lot)
                    .TakeLast(MaxLotMarks)
                    .Select(result => new Rule(Axis.Days(result.Time), result.Lot!)),
            ],
            Height = 230,
            Width = 540,
        };
    }

    // Enough days that a point is steady, and that the points do not crowd.
    private static int DaysPerPoint(double days, int results, int resultsPerPoint) =>
        (int)Math.Max(1, Math.Ceiling(Math.Max(days / MaxPoints, days * resultsPerPoint / results)));

    private static Dot Middle(List<Measured> results)
    {
        var values = results.Select(result => result.Value.GetValueOrDefault()).Order().ToList();
        double Quantile(double share) => values[(int)Math.Round(share * (values.Count - 1))];
        return new(results.Average(result => Axis.Days(result.Time)), Quantile(0.5), Quantile(0.25), Quantile(0.75));
    }

    private static Dot SharePositive(List<Measured> results) =>
        new(
            results.Average(result => Axis.Days(result.Time)),
            results.Average(result => result.Kind == ResultKind.Positive ? 1.0 : 0)
        );
}
