using DxDecision.Core.Pathways;

namespace DxDecision.Core.Accuracy;

/// <summary>One test's results in the periods that reviews cover, and the drawn cases among them.</summary>
/// <param name="Covered">
/// The tallies of those results, the drawn cases included. The others count as they stood when the sample was drawn.
/// </param>
/// <param name="First">The day of the first of those results.</param>
public sealed record ReviewedResults(
    Counts Covered,
    IReadOnlyList<(TestResult Result, WeightedCase Case)> Drawn,
    DateOnly First,
    DateOnly Last
);

/// <summary>
/// Accuracy from a random sample of the unverified. What the feed had verified counts once, and the drawn cases stand for
/// all the rest that have their result (Begg and Greenes 1983).
/// </summary>
/// <param name="From">The day of the first result that it speaks of.</param>
/// <param name="Cases">How many drawn cases have a verdict.</param>
/// <param name="Unresolved">How many were passed over or could not be told. The intervals allow for either outcome.</param>
public sealed record ReviewedAccuracy(
    Estimate Sensitivity,
    Estimate Specificity,
    DateOnly From,
    DateOnly To,
    int Cases,
    int Unresolved
)
{
    /// <summary>Null when no drawn case has a verdict.</summary>
    public static ReviewedAccuracy? Of(ReviewedResults results, Confidence confidence)
    {
        var counts = results.Covered;

        // In a fixed order, so that the same cases give the same sums to the last digit.
        List<WeightedCase> With(TestResult result) =>
            [
                .. from drawn in results.Drawn
                where drawn.Result == result
                orderby drawn.Case.Truth, drawn.Case.Weight
                select drawn.Case,
            ];

        var positives = new Side(counts.Tp, counts.Fp, counts.UnverifiedPositive, With(TestResult.Positive));
        var negatives = new Side(counts.Fn, counts.Tn, counts.UnverifiedNegative, With(TestResult.Negative));
        var answered = positives.Answered + negatives.Answered;
        if (answered == 0)
        {
            return null;
        }

        (Estimate Sensitivity, Estimate Specificity) If(Truth openPositives, Truth openNegatives)
        {
            var (tp, fp) = positives.Totals(openPositives);
            var (fn, tn) = negatives.Totals(openNegatives);
            return (
                new WeightedShare(tp, fn).Share(confidence, Measures.NoDiseased),
                new WeightedShare(tn, fp).Share(confidence, Measures.NoDiseaseFree)
            );
        }

        var seen = If(Truth.Unverified, Truth.Unverified);
        var worst = If(Truth.DiseaseFree, Truth.Diseased);
        var best = If(Truth.Diseased, Truth.DiseaseFree);
        var unseen =
            positives.IsUnseen || negatives.IsUnseen
                ? Estimate.None(
                    $"No unverified {(positives.IsUnseen ? "positive" : "negative")} result among these has a verdict."
                )
                : null;
        Estimate Widened(Estimate own, Estimate least, Estimate most) =>
            unseen
            ?? (
                own.Value is null
                    ? own
                    : own with
                    {
                        Lower = Math.Min(own.Lower ?? 0, least.Lower ?? 0),
                        Upper = Math.Max(own.Upper ?? 1, most.Upper ?? 1),
                    }
            );

        return new(
            Widened(seen.Sensitivity, worst.Sensitivity, best.Sensitivity),
            Widened(seen.Specificity, worst.Specificity, best.Specificity),
            results.First,
            results.Last,
            answered,
            positives.Drawn.Count + negatives.Drawn.Count - answered
        );
    }

    /// <summary>The results on one side of the cutoff.</summary>
    private sealed record Side(long Diseased, long DiseaseFree, long Unverified, List<WeightedCase> Drawn)
    {
        public int Answered { get; } = Drawn.Count(drawn => drawn.Truth != Truth.Unverified);

        public bool IsUnseen => Answered == 0 && Unverified > 0;

        /// <param name="open">What the unresolved cases are taken to be. Unverified leaves them out.</param>
        public (WeightedCell Diseased, WeightedCell DiseaseFree) Totals(Truth open)
        {
            var cases = Drawn
                .Select(drawn => drawn.Truth == Truth.Unverified ? drawn with { Truth = open } : drawn)
                .Where(drawn => drawn.Truth != Truth.Unverified)
                .ToList();

            // The weights are scaled to the number of results that they stand for, which is known.
            double population = Unverified + Answered;
            var scale = cases.Count == 0 ? 0 : population / cases.Sum(drawn => drawn.Weight);
            var found = cases.Where(drawn => drawn.Truth == Truth.Diseased).Sum(drawn => drawn.Weight) * scale;
            var share = population == 0 ? 0 : found / population;
            var heaviest = Math.Max(1, cases.Select(drawn => drawn.Weight * scale).DefaultIfEmpty().Max());

            double Error(WeightedCase drawn)
            {
                var weight = drawn.Weight * scale;
                var residual = (drawn.Truth == Truth.Diseased ? 1 : 0) - share;
                return Math.Max(0, weight * (weight - 1)) * residual * residual;
            }

            var sampling = cases.Sum(Error);
            WeightedCell Cell(long verified, Truth truth, double estimated)
            {
                var sum = verified - Drawn.Count(drawn => drawn.Truth == truth) + estimated;
                return new(sum, sum + sampling, heaviest);
            }

            return (
                Cell(Diseased, Truth.Diseased, found),
                Cell(DiseaseFree, Truth.DiseaseFree, Math.Max(0, population - found))
            );
        }
    }
}
