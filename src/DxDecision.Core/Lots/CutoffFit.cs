using DxDecision.Core.Accuracy;
using DxDecision.Core.Drift;

namespace DxDecision.Core.Lots;

/// <summary>
/// The bias at a cutoff, by quantile matching: the subject's value that has as many like patients below it as the
/// cutoff has in the other group. The interval inverts that of the share (Woodruff, 1952).
/// </summary>
internal sealed class CutoffFit(Contrast contrast, BiasScale scale, double cutoff)
{
    private const int MinNearOnEachSide = 10;

    private static readonly Estimate TooFew = Estimate.None(
        "Too few results lie near the cutoff: "
            + $"each group needs {MinNearOnEachSide} on either side, within its reporting limits."
    );

    private readonly double[] subjectValues = [.. contrast.Subject.Numbers.Select(r => r.Value.GetValueOrDefault())];
    private readonly double subjectStep = StepNear(contrast.Subject, cutoff);
    private readonly double againstStep = StepNear(contrast.Against, cutoff);

    /// <summary>In the assay's unit.</summary>
    public Estimate Find()
    {
        if (!IsWellCovered(contrast.Against, cutoff))
        {
            return TooFew;
        }

        if (Match(excess: 0) is not { } matched || !IsWellCovered(contrast.Subject, matched))
        {
            return TooFew;
        }

        var margin = contrast.UncertaintyOf(SharesBelow(matched)).Margin;
        var lower = Match(-margin);
        var upper = Match(margin);
        var isWithinLimits = lower > contrast.Subject.LowerLimit && upper < contrast.Subject.UpperLimit;
        return isWithinLimits ? new(matched - cutoff, lower - cutoff, upper - cutoff) : TooFew;
    }

    // The usual gap between the values that are reported near the cutoff.
    private static double StepNear(ResultGroup group, double cutoff)
    {
        var nearest = ExactValues(group).Distinct().OrderBy(value => Math.Abs(value - cutoff)).Take(8).Order().ToList();
        var gaps = nearest.Zip(nearest.Skip(1), (low, high) => high - low).Order().ToList();
        return gaps.Count == 0 ? double.Epsilon : gaps[gaps.Count / 2];
    }

    private static IEnumerable<double> ExactValues(ResultGroup group) =>
        group.Numbers.Where(result => result.Kind == ResultKind.Number).Select(r => r.Value.GetValueOrDefault());

    // A rounded value stands for all that round to it, so it may lie partly below a point.
    private static double ShareBelow(double value, double point, double step) =>
        Math.Clamp(((point - value) / step) + 0.5, 0, 1);

    // Near is within a quarter of the range that holds nine results in ten.
    private bool IsWellCovered(ResultGroup group, double point)
    {
        var reach = (scale.Apply(group.Quantile(0.95)) - scale.Apply(group.Quantile(0.05))) / 4;
        var low = scale.Undo(scale.Apply(point) - reach);
        var high = scale.Undo(scale.Apply(point) + reach);
        var near = ExactValues(group).Where(value => value >= low && value <= high).ToList();
        var onThinnerSide = Math.Min(near.Count(value => value < point), near.Count(value => value >= point));
        return onThinnerSide >= MinNearOnEachSide && point > group.LowerLimit && point < group.UpperLimit;
    }

    private double? Match(double excess)
    {
        // The other group's part does not depend on the point, so it is found once.
        var shares = SharesBelow(cutoff);
        double ExcessAt(double point)
        {
            for (var i = 0; i < subjectValues.Length; i++)
            {
                shares[i] = ShareBelow(subjectValues[i], point, subjectStep);
            }

            return contrast.Difference(shares) - excess;
        }

        return Bisection.Root(ExcessAt, contrast.Subject.Quantile(0.001), contrast.Subject.Quantile(0.999));
    }

    private double[] SharesBelow(double point) =>
        [
            .. subjectValues.Select(value => ShareBelow(value, point, subjectStep)),
            .. contrast.Against.Numbers.Select(result =>
                ShareBelow(result.Value.GetValueOrDefault(), cutoff, againstStep)
            ),
        ];
}
