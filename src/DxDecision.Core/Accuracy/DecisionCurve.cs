using System.Globalization;

namespace DxDecision.Core.Accuracy;

/// <param name="NetBenefit">True positives per patient, less false positives weighted by the threshold's odds.</param>
/// <param name="Standardised">Net benefit as a share of the prevalence; null when that is zero.</param>
/// <param name="InterventionsAvoided">
/// Per patient, against treating all, with no case missed for it; null at a threshold of 0.
/// </param>
public sealed record DecisionPoint(
    double Threshold,
    double NetBenefit,
    double TreatAll,
    double TreatNone,
    double? Standardised,
    double? InterventionsAvoided
);

/// <summary>Decision curve analysis (Vickers and Elkin 2006). A probability at or above the threshold acts.</summary>
public static class DecisionCurve
{
    public const string ThresholdsRule =
        "must be up to 1,000 probabilities from 0 to below 1, with commas between them.";

    public static IReadOnlyList<double> DefaultThresholds { get; } =
    [.. Enumerable.Range(1, 99).Select(percent => percent / 100.0)];

    /// <summary>Null when the text breaks <see cref="ThresholdsRule"/>.</summary>
    public static IReadOnlyList<double>? ParseThresholds(string text)
    {
        var thresholds = text.Split(',')
            .Select(part =>
                double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) ? value : -1
            )
            .ToList();
        return thresholds.Count <= 1_000 && thresholds.TrueForAll(threshold => threshold is >= 0 and < 1)
            ? thresholds
            : null;
    }

    /// <summary>Empty when the sample is, or when a prevalence is given and it lacks cases or controls.</summary>
    /// <param name="thresholds">Each from 0 to below 1.</param>
    /// <param name="prevalence">Stands in for the sample's, as case-control data need.</param>
    /// <param name="harm">Of testing, in true positives per patient.</param>
    public static IReadOnlyList<DecisionPoint> Of(
        IReadOnlyCollection<Scored> sample,
        IEnumerable<double> thresholds,
        double? prevalence = null,
        double harm = 0
    )
    {
        var ordered = sample.OrderByDescending(patient => patient.Score).ToList();
        var acted = new (double Diseased, double DiseaseFree)[ordered.Count + 1];
        foreach (var (i, patient) in ordered.Index())
        {
            acted[i + 1] = (
                acted[i].Diseased + (patient.Diseased ? patient.Total : 0),
                acted[i].DiseaseFree + (patient.Diseased ? 0 : patient.Total)
            );
        }

        var (cases, controls) = acted[^1];
        if (cases + controls == 0 || (prevalence is not null && cases * controls == 0))
        {
            return [];
        }

        var p = prevalence ?? (cases / (cases + controls));
        return
        [
            .. thresholds.Select(threshold =>
            {
                var (hits, falseAlarms) = acted[ordered.Leading(patient => patient.Score >= threshold)];
                var odds = threshold / (1 - threshold);
                var benefit =
                    (hits == 0 ? 0 : p * hits / cases)
                    - (falseAlarms == 0 ? 0 : (1 - p) * falseAlarms / controls * odds)
                    - harm;
                var all = p - ((1 - p) * odds);
                return new DecisionPoint(
                    threshold,
                    benefit,
                    all,
                    0,
                    p > 0 ? benefit / p : null,
                    odds > 0 ? (benefit - all) / odds : null
                );
            }),
        ];
    }
}
