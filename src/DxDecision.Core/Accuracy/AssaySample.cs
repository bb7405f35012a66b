using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Accuracy;

/// <summary>Verified results of one test that are alike in all that a ROC report reads.</summary>
public readonly record struct VerifiedResult(
    double? Low,
    double? High,
    bool BoundIncluded,
    TestResult Result,
    bool Diseased,
    int PretestBand,
    int Variant,
    long Count = 1
);

/// <summary>One test's verified results, as a ROC report needs them.</summary>
/// <param name="weighted">
/// Weight each by the inverse of its chance of being verified. Pass only the mature results then.
/// </param>
public sealed class AssaySample(TestDefinition test, VerificationModel verification, bool weighted)
{
    private const double FirmAucWithin = 0.02;

    /// <summary>
    /// The side of the cutoff, else of the ratios; null when the pathway makes both ends positive or both negative.
    /// </summary>
    public Direction? Direction =>
        test.Performance switch
        {
            { Cutoff: { Low: not null, High: not null } } => null,
            { Cutoff: { } cutoff } => cutoff.Low is null ? Accuracy.Direction.Low : Accuracy.Direction.High,
            { HasIntervals: true, Levels: var levels } => levels[0].Ratio.Value > levels[^1].Ratio.Value
                ? Accuracy.Direction.Low
                : Accuracy.Direction.High,
            _ => Accuracy.Direction.High,
        };

    /// <summary>
    /// Whether a report would use any result. A weighted one does not if the weights cannot be estimated.
    /// </summary>
    public bool ReadsResults => !weighted || UsesWeights;

    private bool UsesWeights => weighted && verification.Obstacle is null;

    /// <summary>What a figure from verified patients alone must say of itself.</summary>
    public static Warning PartialVerification(bool weighted, bool couldWeight) =>
        new(
            "partial-verification",
            (couldWeight, weighted) switch
            {
                (false, _) =>
                    "The curve counts only verified patients, and they cannot be weighted to stand for the rest. "
                        + "It may be badly biased.",
                (true, true) => "Verified patients are weighted to stand for the unverified. "
                    + "That is wrong where missed cases get verified by coming back, "
                    + "or where signs that the service never sees drive verification.",
                (true, false) =>
                    "The curve counts only verified patients. If being verified depends on the result, it is biased.",
            }
        );

    public static Warning BoundedValues(long count) =>
        new(
            "bounded-value",
            $"{count} results are bounds or ranges. The curve ranks them just beyond their bound, or at their middle."
        );

    /// <summary>Null for a quantitative test's result that came as a word.</summary>
    public Scored? Score(VerifiedResult result) =>
        RankOf(result) is { } rank ? new(rank, result.Diseased, result.Count, Weight(result)) : null;

    /// <param name="unverified">
    /// For a weighted curve, the results that it has no outcome for, each as disease-free.
    /// </param>
    public RocReport Report(
        IReadOnlyList<VerifiedResult> results,
        IReadOnlyList<VerifiedResult> unverified,
        Direction direction,
        RocOptions options
    )
    {
        // A curve that was asked to stand for everyone must not quietly stand for the verified alone.
        if (weighted && verification.Obstacle is { } obstacle)
        {
            var empty = RocReport.Of([], direction, options);
            return empty with
            {
                Auc = Estimate.None(obstacle),
                Intervals = [.. Ratios([], options.Confidence)],
                Warnings = [new("not-estimable", obstacle), .. Caveats()],
            };
        }

        var report = RocReport.Of([.. results.Select(Score).OfType<Scored>()], direction, options);
        var bounded = results.Where(result => result.Low != result.High).Sum(result => result.Count);
        List<Warning> warnings = [.. report.Warnings, .. Caveats()];
        if (bounded > 0)
        {
            warnings.Add(BoundedValues(bounded));
        }

        var cameBack =
            unverified.Count == 0 ? null : AucIfAllCameBack([.. results, .. unverified], direction, options.Confidence);
        if (report.Auc.Value is { } auc && cameBack?.Value is { } other && Math.Abs(auc - other) > FirmAucWithin)
        {
            warnings.Add(
                new(
                    "readings-differ",
                    $"The area is {Explainer.Figure(auc)} if the unverified patients are like the verified, "
                        + $"and {Explainer.Figure(other)} if every missed case came back. "
                        + "These data cannot tell how the unverified fared."
                )
            );
        }

        return report with
        {
            AucIfAllCameBack = cameBack,
            Intervals = [.. Ratios(results, options.Confidence)],
            Warnings = warnings,
        };
    }

    private double? RankOf(VerifiedResult result)
    {
        if (test.Reader.IsQuantitative)
        {
            return Scored.Rank(result.Low, result.High, result.BoundIncluded);
        }

        return result.Result == TestResult.Positive ? 1 : 0;
    }

    private IEnumerable<Warning> Caveats()
    {
        if (weighted && verification.Maturing.All > 0 && !verification.IsTooYoung)
        {
            yield return VerificationModel.MaturingWarning(verification.Maturing.All, isAll: false);
        }

        var unverified = verification.Mature.Unverified + (weighted ? 0 : verification.Maturing.Unverified);
        if (unverified > 0)
        {
            yield return PartialVerification(weighted, verification.Obstacle is null);
        }
    }

    private Estimate AucIfAllCameBack(List<VerifiedResult> all, Direction direction, Confidence confidence) =>
        new RocCurve(
            [.. all.Select(Score).OfType<Scored>().Select(patients => patients with { Weight = 1 })],
            direction
        ).Auc(confidence);

    private static bool IsIn(Level level, VerifiedResult result)
    {
        if (level.Range is not { } range)
        {
            return (level.Answer == Answer.Positive) == (result.Result == TestResult.Positive);
        }

        if (result is { Low: null, High: null })
        {
            return false;
        }

        // No amount lies below zero, so "<x" fits a level that begins there.
        var floor = range.Low <= 0 ? range.Low : null;
        var low = (decimal?)result.Low ?? floor;
        var isLowIncluded = result.Low is null ? range.LowIncluded : result.BoundIncluded;
        return range.Contains(new NumberRange(low, isLowIncluded, (decimal?)result.High, result.BoundIncluded));
    }

    private double Weight(VerifiedResult result) =>
        UsesWeights ? verification.Weight(result.Result, result.PretestBand) : 1;

    // Variants that change only the cutoff make the same claim, so their patients are counted together.
    private IEnumerable<ObservedRatio> Ratios(IReadOnlyList<VerifiedResult> results, Confidence confidence)
    {
        var claims = test.Performances.Select(performance => performance.Levels).ToList();
        var owners = claims.ConvertAll(claim => claims.FindIndex(claim.SequenceEqual));
        foreach (var owner in owners.Distinct())
        {
            var placed = results
                .Where(result => owners.ElementAtOrDefault(result.Variant) == owner)
                .ToLookup(result => claims[owner].FirstOrDefault(level => IsIn(level, result)));
            var all = placed.Where(group => group.Key is not null).SelectMany(group => group).ToList();
            var cases = Size(all, diseased: true);
            var controls = Size(all, diseased: false);
            foreach (var level in claims[owner])
            {
                var a = Size(placed[level], diseased: true);
                var b = Size(placed[level], diseased: false);
                var observed = confidence.Ratio(
                    a.Total == 0 ? 0 : a.Total / cases.Total * cases.Effective,
                    cases.Effective,
                    b.Total == 0 ? 0 : b.Total / controls.Total * controls.Effective,
                    controls.Effective
                );
                yield return new(owner, $"{level}", level.Ratio.Value, observed, a.Count, b.Count);
            }
        }
    }

    // The effective size is Kish's: that of an unweighted sample which is as precise.
    private (long Count, double Total, double Effective) Size(IEnumerable<VerifiedResult> results, bool diseased)
    {
        var count = 0L;
        var total = 0.0;
        var squares = 0.0;
        foreach (var result in results.Where(result => result.Diseased == diseased))
        {
            var weight = Weight(result);
            count += result.Count;
            total += result.Count * weight;
            squares += result.Count * weight * weight;
        }

        return (count, total, count == 0 ? 0 : total * total / squares);
    }
}
