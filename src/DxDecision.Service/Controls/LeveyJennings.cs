using DxDecision.Core.Controls;
using DxDecision.Core.Incidents;
using DxDecision.Service.Views;

namespace DxDecision.Service.Controls;

/// <summary>Draws control results in standard deviations from their target, so that control lots share one chart.</summary>
internal static class LeveyJennings
{
    public const int MostCharts = 12;

    private const int MostPoints = 200;
    private const int MostMarks = 30;
    private const double Edge = 4;

    /// <summary>One for each level on each analyser, those that were run last first.</summary>
    public static IEnumerable<ChartModel> Of(IEnumerable<ControlResult> results, Axis time) =>
        results
            .Where(result => result.Z is not null && time.Place(Axis.Days(result.Time)) is >= 0 and <= 1)
            .GroupBy(result => (result.Analyser, result.Level))
            .OrderByDescending(own => own.Last().Time.Date)
            .ThenBy(own => own.Key.Level, StringComparer.Ordinal)
            .Take(MostCharts)
            .Select(own => Of([.. own.TakeLast(MostPoints)], time));

    /// <summary>Whether the controls moved in an incident's periods too.</summary>
    public static string During(Incident incident, IReadOnlyList<ControlResult> results)
    {
        // A failure's period begins and ends with a good run.
        bool IsWithin(ControlResult result, FaultPeriod period) =>
            (period.Doubt with { Lot = result.Lot is null ? null : period.Lot, From = period.Since }).Covers(
                result.Lot,
                result.Device ?? period.Device,
                result.Site ?? period.Site,
                result.Time
            );

        var judged = results
            .Where(result => result.IsJudged)
            .ToLookup(result => incident.Periods.Any(period => IsWithin(result, period)));
        var own = judged[true].ToList();
        var rejected = own.Count(result => result.Violations.Count > 0);
        var before = judged[false]
            .Where(result =>
                result.Time < incident.Since
                && result.Analyser.Meets(new(null, incident.Device) { Site = incident.Site })
            )
            .TakeLast(40)
            .ToList();
        var shift = own.Average(result => result.Z) - (before.Average(result => result.Z) ?? 0);
        var error = Math.Sqrt((1.0 / own.Count) + (before.Count > 0 ? 1.0 / before.Count : 0));
        var counted = $"{Show.Count(own.Count, "control result")} in its period";
        return (own.Count, rejected, shift) switch
        {
            (0, _, _) => "No control with a target was run in its period, so the controls cannot say.",
            (_, > 0, _) => $"The controls moved too: of {counted}, {rejected:N0} broke a rule.",
            (_, _, { } moved) when Math.Abs(moved) >= Math.Max(0.5, 2.5 * error) =>
                $"The controls moved too, though they broke no rule: {counted} read {Math.Abs(moved):0.0} SD {(moved > 0 ? "higher" : "lower")} than before.",
            _ =>
                $"The controls did not clearly move: {counted} passed. Control material does not show every fault that patients' samples do.",
        };
    }

    private static ChartModel Of(List<ControlResult> own, Axis time)
    {
        static Dot DotOf(ControlResult result) =>
            new(Axis.Days(result.Time), Math.Clamp(result.Z.GetValueOrDefault(), -Edge, Edge));

        IEnumerable<Rule> Changes(Func<ControlResult, string?> of, string what) =>
            from pair in own.Zip(own.Skip(1))
            where of(pair.Second) is not null && of(pair.Second) != of(pair.First)
            select new Rule(Axis.Days(pair.Second.Time), $"{what}{of(pair.Second)}");

        var where = own[0].Analyser == default ? "" : $" on {own[0].Analyser.Where}";
        Series[] series =
        [
            new(
                $"{own[0].Level}{where}",
                [.. own.Where(result => result.Violations.Count == 0).Select(DotOf)],
                Stroke.Dots
            ),
            new(
                "Broke a rule",
                [.. own.Where(result => result.Violations.Count > 0).Select(DotOf)],
                Stroke.Dots,
                "limit"
            ),
        ];
        return new(
            $"Control {own[0].Level}{where}",
            time,
            Axis.Linear("SD from target", -Edge, Edge),
            [.. series.Where((one, place) => place == 0 || one.Dots.Count > 0)]
        )
        {
            Across = [new(3, "+3 SD", "limit"), new(0, ""), new(-3, "-3 SD", "limit")],
            Upright =
            [
                .. Changes(result => result.Lot, "")
                    .Concat(Changes(result => result.ControlLot, "QC "))
                    .Concat(Changes(result => result.Calibration, "Cal "))
                    .OrderBy(rule => rule.At)
                    .TakeLast(MostMarks),
            ],
            Height = 230,
            Width = 540,
        };
    }
}
