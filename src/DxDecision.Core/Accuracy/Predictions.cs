using DxDecision.Core.Assessments;

namespace DxDecision.Core.Accuracy;

/// <summary>Episodes that were given one probability, and what came of them.</summary>
public readonly record struct PredictionGroup(double Probability, int PretestBand, Truth Truth, long Count);

public sealed record DecisionCurveReport(
    long N,
    double? Prevalence,
    IReadOnlyList<Warning> Warnings,
    IReadOnlyList<DecisionPoint> Points
);

/// <summary>Probabilities beside their outcomes, for calibration and decision curves.</summary>
public sealed class Predictions
{
    private readonly Scored[] sample;
    private readonly List<Warning> warnings = [];

    /// <param name="weighted">Let each verified episode stand for the unverified ones with about the same probability and pre-test band.</param>
    public Predictions(IReadOnlyCollection<PredictionGroup> groups, bool weighted)
    {
        static (double, int) Key(PredictionGroup group) =>
            (Math.Floor(4 * Math.Log(group.Probability / (1 - group.Probability))), group.PretestBand);

        var pools = new VerificationPools<(double, int)>(
            groups.Select(group => (Key(group), group.Count, group.Truth == Truth.Unverified ? 0 : group.Count))
        );
        sample =
        [
            .. groups
                .Where(group => group.Truth != Truth.Unverified)
                .Select(group => new Scored(
                    group.Probability,
                    group.Truth == Truth.Diseased,
                    group.Count,
                    weighted ? pools[Key(group)]?.Weight ?? 1 : 1
                )),
        ];
        if (groups.Any(group => group.Truth == Truth.Unverified))
        {
            warnings.Add(AssaySample.PartialVerification(weighted, !pools.NoneVerified));
        }

        if (weighted && pools.Borrowed)
        {
            warnings.Add(
                new(
                    "bands-pooled",
                    "At some probabilities no episode is verified. Those borrow from the next probability that has one, which shifts the figures."
                )
            );
        }
    }

    public CalibrationReport Calibration(Confidence confidence) =>
        CalibrationReport.Of(sample, confidence) with
        {
            Warnings = warnings,
        };

    public DecisionCurveReport DecisionCurve(IEnumerable<double> thresholds, double? prevalence, double harm)
    {
        var points = Accuracy.DecisionCurve.Of(sample, thresholds, prevalence, harm);
        return new(
            sample.Sum(group => group.Count),
            points.Count == 0
                ? null
                : prevalence
                    ?? (
                        sample.Where(group => group.Diseased).Sum(group => group.Total)
                        / sample.Sum(group => group.Total)
                    ),
            points.Count == 0
                ? [.. warnings, new("not-estimable", "There are too few verified episodes for a curve.")]
                : warnings,
            points
        );
    }
}
