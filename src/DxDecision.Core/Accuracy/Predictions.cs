using DxDecision.Core.Assessments;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Accuracy;

/// <summary>Episodes that were given one probability, and what came of them.</summary>
/// <param name="IsMaturing">Their outcome has not had time to come.</param>
public readonly record struct PredictionGroup(
    double Probability,
    int PretestBand,
    Truth Truth,
    long Count,
    bool IsMaturing = false
);

public sealed record DecisionCurveReport(
    long N,
    double? Prevalence,
    IReadOnlyList<Warning> Warnings,
    IReadOnlyList<DecisionPoint> Points
)
{
    /// <summary>
    /// Beside a weighted curve: the curve if the unverified are disease-free, since every missed case came back.
    /// </summary>
    public IReadOnlyList<DecisionPoint>? PointsIfAllCameBack { get; init; }

    /// <inheritdoc cref="AccuracyReport.Advice"/>
    public IReadOnlyList<string> Advice { get; init; } = [];
}

/// <summary>Probabilities beside their outcomes, for calibration and decision curves.</summary>
public sealed class Predictions
{
    // The two readings' shares of diseased patients may differ by this part before the weighted figures are in doubt.
    private const double FirmWithin = 0.1;

    private readonly Scored[] sample = [];
    private readonly Scored[]? ifAllCameBack;
    private readonly string? obstacle;
    private readonly List<Warning> warnings = [];
    private readonly List<string> advice;

    /// <param name="weighted">
    /// Use only the mature episodes, and let each verified one stand for the unverified with about the same probability
    /// and pre-test band.
    /// </param>
    /// <param name="reference">See <see cref="AccuracyOptions.Reference"/>.</param>
    public Predictions(IReadOnlyCollection<PredictionGroup> all, bool weighted, ReferenceStandard? reference = null)
    {
        var groups = all.Where(group => !(weighted && group.IsMaturing)).ToList();
        var maturing = all.Where(group => group.IsMaturing).Sum(group => group.Count);
        var isTooYoung = maturing > 0 && all.All(group => group.IsMaturing);
        var hasUnverified = groups.Exists(group => group.Truth == Truth.Unverified);
        var pools = new VerificationPools<(double, int)>(
            groups.Select(group => (PoolOf(group), group.Count, group.Truth == Truth.Unverified ? 0 : group.Count))
        );
        var cannotWeight = isTooYoung ? VerificationModel.TooYoung : WhyNoWeights(groups);

        obstacle = weighted ? cannotWeight : null;
        if (obstacle is null)
        {
            var verified = groups.Where(group => group.Truth != Truth.Unverified);
            sample =
            [
                .. verified.Select(group =>
                    Score(group) with
                    {
                        Weight = weighted ? pools[PoolOf(group)]?.Weight ?? 1 : 1,
                    }
                ),
            ];
        }
        else
        {
            warnings.Add(new("not-estimable", obstacle));
        }

        if (maturing > 0 && obstacle is null)
        {
            warnings.Add(
                weighted ? VerificationModel.MaturingWarning(maturing, isAll: false) : IncludesMaturing(maturing)
            );
        }

        if (hasUnverified)
        {
            warnings.Add(AssaySample.PartialVerification(weighted, couldWeight: cannotWeight is null));
        }

        if (weighted && pools.Borrowed && obstacle is null)
        {
            warnings.Add(
                new(
                    "bands-pooled",
                    "At some probabilities no episode is verified. "
                        + "Those borrow from the next probability that has one, which shifts the figures."
                )
            );
        }

        ifAllCameBack = weighted && hasUnverified && !pools.NoneVerified ? [.. groups.Select(Score)] : null;
        var differ = ReadingsDiffer();
        if (differ is not null)
        {
            warnings.Add(differ);
        }

        var isFirm = weighted && obstacle is null && differ is null;
        advice = [.. Advice.ForFirmFigures(reference, isTooYoung, lacksOutcomes: hasUnverified && !isFirm)];
    }

    public CalibrationReport Calibration(Confidence confidence)
    {
        var report = CalibrationReport.Of(sample, confidence) with { Warnings = warnings, Advice = advice };
        if (obstacle is not null)
        {
            report = report with
            {
                SlopeInterval = Estimate.None(obstacle),
                InterceptInterval = Estimate.None(obstacle),
            };
        }

        return ifAllCameBack is null
            ? report
            : report with
            {
                ObservedIfAllCameBack = confidence.Proportion(
                    Diseased(ifAllCameBack),
                    ifAllCameBack.Sum(group => group.Total),
                    ""
                ),
            };
    }

    public DecisionCurveReport DecisionCurve(IReadOnlyList<double> thresholds, double? prevalence, double harm)
    {
        var points = Accuracy.DecisionCurve.Of(sample, thresholds, prevalence, harm);
        var isUnexplained = points.Count == 0 && obstacle is null;
        return new(
            sample.Sum(group => group.Count),
            points.Count == 0 ? null : prevalence ?? ShareDiseased(sample),
            isUnexplained
                ? [.. warnings, new("not-estimable", "There are too few verified episodes for a curve.")]
                : warnings,
            points
        )
        {
            PointsIfAllCameBack = ifAllCameBack is null
                ? null
                : Accuracy.DecisionCurve.Of(ifAllCameBack, thresholds, prevalence, harm),
            Advice = advice,
        };
    }

    // A quarter of a unit of log-odds.
    private static (double, int) PoolOf(PredictionGroup group) =>
        (Math.Floor(4 * Math.Log(group.Probability / (1 - group.Probability))), group.PretestBand);

    private static Scored Score(PredictionGroup group) =>
        new(group.Probability, group.Truth == Truth.Diseased, group.Count);

    private static double Diseased(Scored[] groups) => groups.Where(group => group.Diseased).Sum(group => group.Total);

    private static double ShareDiseased(Scored[] groups) => Diseased(groups) / groups.Sum(group => group.Total);

    private static Warning IncludesMaturing(long count) =>
        new(
            "maturing",
            $"The outcome of {Wording.Count(count, "episode")} has not had time to come. "
                + "Diagnoses come sooner than exclusions, so the diseased are over-represented."
        );

    // Where nobody with a low probability was ever found disease-free, the few verified there are missed cases that
    // came back. Weighting them up would turn every patient who was sent home into one.
    private static string? WhyNoWeights(List<PredictionGroup> groups)
    {
        var lowestCleared = groups
            .Where(group => group.Truth == Truth.DiseaseFree)
            .Select(group => group.Probability)
            .DefaultIfEmpty(1)
            .Min();
        var unverifiedBelow = groups
            .Where(group => group.Truth == Truth.Unverified && group.Probability < lowestCleared)
            .Sum(group => group.Count);
        return unverifiedBelow > groups.Sum(group => group.Count) / 4.0
            ? "Not estimable: no episode with a low probability has been verified disease-free, "
                + "so the verified are no sample of the rest."
            : null;
    }

    private Warning? ReadingsDiffer()
    {
        if (ifAllCameBack is null || sample.Length == 0)
        {
            return null;
        }

        var weightedShare = ShareDiseased(sample);
        var cameBackShare = ShareDiseased(ifAllCameBack);
        return weightedShare - cameBackShare > FirmWithin * weightedShare
            ? new(
                "readings-differ",
                $"{Explainer.Percent(weightedShare)} of these patients had the disease if the unverified are like the "
                    + $"verified, and {Explainer.Percent(cameBackShare)} if every missed case came back. "
                    + "These data cannot tell how the unverified fared, and the figures assume the first."
            )
            : null;
    }
}
