using DxDecision.Core;
using DxDecision.Core.Accuracy;
using DxDecision.Service.Common;
using DxDecision.Service.Views;
using DxDecision.Tables;

namespace DxDecision.Service.Studies;

/// <summary>A study's report for the terminal.</summary>
internal static class StudyText
{
    public static string Of(StudyReport study) =>
        string.Join(
            "\n\n",
            study
                .Markers.SelectMany(Sections)
                .Prepend(string.Join("\n  ", StudyAccount.Truths(study).Prepend($"Made on {Wording.Day(study.Date)}.")))
                .Concat(study.Comparisons.Select(Sentence))
                .Concat(study.Warnings.Select(warning => $"Warning: {warning.Detail}"))
                .Append($"Intervals are {study.Level * 100:0.##}%.")
        );

    public static string Sentence(MarkerComparison test) =>
        $"{test.Markers[0]} against {test.Markers[1]}, {test.N:N0} patients with both: "
        + (
            test.Reason
            ?? $"difference in AUC {Show.Interval(test.Difference, isShare: false)}, DeLong z = {test.Z:0.00}, {Show.P(test.P)}."
        );

    public static IEnumerable<string> Cutoffs(RocReport roc) =>
        from choice in new (string Name, IEnumerable<RocPoint?>? Points)[]
        {
            ("Youden", roc.Cutoffs.Youden.Take(5).Cast<RocPoint?>()),
            ("Least cost", roc.Cutoffs.ByCost?.Take(5).Cast<RocPoint?>()),
            ("Required sensitivity", [roc.Cutoffs.ForSensitivity]),
            ("Required specificity", [roc.Cutoffs.ForSpecificity]),
        }
        from point in choice.Points?.OfType<RocPoint>() ?? []
        select $"{choice.Name}: {Show.Cutoff(point, roc.Direction)}, sensitivity {Show.Percent(point.Sensitivity)}, "
            + $"specificity {Show.Percent(point.Specificity)}";

    public static IEnumerable<string> Warnings(MarkerReport marker) =>
        marker
            .Warnings.Concat(marker.Accuracy?.Warnings ?? [])
            .Concat(marker.Calibration?.Warnings ?? [])
            .Select(warning => warning.Detail)
            .Concat(marker.Accuracy?.Advice ?? [])
            .Distinct();

    private static IEnumerable<string> Sections(MarkerReport marker)
    {
        IEnumerable<string> curve =
        [
            $"{marker.Marker}: {marker.Cases:N0} cases, {marker.Controls:N0} controls, "
                + $"{marker.Unverified:N0} unverified, {marker.Skipped:N0} skipped",
            .. StudyAccount.Skipped(marker),
            $"AUC {Show.Interval(marker.Auc, isShare: false)}",
            .. marker.Roc?.PartialAuc is { } part
                ?
                [
                    $"Partial AUC from specificity {part.FromSpecificity}: "
                        + $"{part.Area:0.0000}, standardised {part.Standardised:0.000}",
                ]
                : Array.Empty<string>(),
            .. marker.Roc is { Points.Count: > 3 } roc ? Cutoffs(roc) : [],
        ];
        yield return string.Join("\n  ", curve);

        if (marker.Accuracy is { Counts: var counts } accuracy)
        {
            yield return TextTable.Of([
                ["", "diseased", "disease-free", "unverified"],
                [$"positive {marker.Cutoff}", $"{counts.Tp}", $"{counts.Fp}", $"{counts.UnverifiedPositive}"],
                ["negative", $"{counts.Fn}", $"{counts.Tn}", $"{counts.UnverifiedNegative}"],
            ]);
            yield return string.Join(
                '\n',
                MeasureList
                    .ForReading(accuracy)
                    .Select(measure => $"  {measure.Label, -46} {Show.Interval(measure.Value, measure.IsShare)}")
            );
            if (accuracy is { Strata: { } strata, Heterogeneity: { } differ })
            {
                yield return TextTable.Of([
                    ["stratum", MeasureList.Words(accuracy).Sensitivity, MeasureList.Words(accuracy).Specificity],
                    .. strata.Select(stratum =>
                        new[]
                        {
                            $"{stratum.Key}",
                            Show.Brief(stratum.Corrected.Sensitivity),
                            Show.Brief(stratum.Corrected.Specificity),
                        }
                    ),
                    ["strata differ?", Show.P(differ.Sensitivity.P), Show.P(differ.Specificity.P)],
                ]);
            }
        }

        if (marker is { Calibration: { } fit, DecisionCurve: { } benefit })
        {
            yield return $"  Brier score {fit.Brier:0.000}; "
                + $"calibration slope {Show.Interval(fit.SlopeInterval, isShare: false)}; "
                + $"intercept {Show.Interval(fit.InterceptInterval, isShare: false)}; "
                + $"Spiegelhalter {Show.P(fit.SpiegelhalterP)}";
            yield return TextTable.Of([
                ["threshold", "net benefit", "treat all"],
                .. benefit
                    .Points.Where((_, i) => i % 10 == 9)
                    .Select(p => new[] { $"{p.Threshold}", $"{p.NetBenefit:0.0000}", $"{p.TreatAll:0.0000}" }),
            ]);
        }

        if (Warnings(marker).Any())
        {
            yield return string.Join('\n', Warnings(marker).Select(warning => $"  Warning: {warning}"));
        }
    }
}
