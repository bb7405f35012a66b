using DxDecision.Core.Pathways;

namespace DxDecision.Core.Accuracy;

/// <summary>How wide one test's 95% intervals would be after a review of so many charts.</summary>
public sealed record PlannedPrecision(int Size, double SensitivityWidth, double SpecificityWidth);

/// <summary>Says what a review would give, by working out one that finds just what is expected.</summary>
public static class ReviewPlan
{
    // Where a pathway claims no sensitivity, and the least that is expected to be hidden among the unverified.
    private const double UsualSensitivity = 0.85;
    private const double LeastHiddenShare = 0.01;

    private static readonly int[] Sizes = [100, 200, 400, 600, 1000, 2000];

    /// <param name="claimed">The missed cases are taken to be as many as this sensitivity implies.</param>
    public static IReadOnlyList<PlannedPrecision> For(Counts counts, double? claimed)
    {
        if (counts.Unverified == 0)
        {
            return [];
        }

        var sensitivity = Math.Clamp(claimed ?? UsualSensitivity, 0.5, 0.99);
        var hiddenPositives = Math.Max(counts.Tp * 0.1, counts.UnverifiedPositive * LeastHiddenShare);
        var missed = ((counts.Tp + hiddenPositives) * (1 - sensitivity) / sensitivity) - counts.Fn;
        var hiddenNegatives = Math.Max(missed, counts.UnverifiedNegative * LeastHiddenShare);

        PlannedPrecision Of(int size)
        {
            var (positives, negatives) = ReviewDesign.Allocate(
                size,
                (int)counts.UnverifiedPositive,
                (int)counts.UnverifiedNegative
            );
            List<(TestResult Result, WeightedCase Case)> drawn =
            [
                .. Expected(TestResult.Positive, positives, hiddenPositives / counts.UnverifiedPositive),
                .. Expected(TestResult.Negative, negatives, hiddenNegatives / counts.UnverifiedNegative),
            ];
            var after = drawn.Aggregate(counts, (sum, one) =>
                sum.Plus(Counts.Of(one.Result, one.Case.Truth)).Minus(Counts.Of(one.Result, Truth.Unverified))
            );
            var reviewed = ReviewedAccuracy.Of(new(after, drawn, default, default), Confidence.Default);
            return new(size, WidthOf(reviewed?.Sensitivity), WidthOf(reviewed?.Specificity));
        }

        return [.. Sizes.Select(size => (int)Math.Min(size, counts.Unverified)).Distinct().Select(Of)];
    }

    private static double WidthOf(Estimate? estimate) => (estimate?.Upper - estimate?.Lower) ?? 1;

    private static IEnumerable<(TestResult, WeightedCase)> Expected(TestResult result, int size, double share) =>
        Enumerable
            .Range(0, size)
            .Select(place =>
                (
                    result,
                    new WeightedCase(
                        place < Math.Round(size * Math.Min(share, 0.5)) ? Truth.Diseased : Truth.DiseaseFree,
                        1
                    )
                )
            );
}
