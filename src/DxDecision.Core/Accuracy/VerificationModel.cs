using DxDecision.Core.Assessments;
using DxDecision.Core.Pathways;
using MathNet.Numerics.Distributions;

namespace DxDecision.Core.Accuracy;

/// <summary>Accuracy as it would be had every result been verified.</summary>
public sealed record CorrectedAccuracy(Estimate Sensitivity, Estimate Specificity);

/// <summary>The shares of positive and of negative results that were verified.</summary>
public sealed record VerificationRates(Estimate Positive, Estimate Negative);

/// <summary>
/// Corrects for verification bias (Begg and Greenes 1983) within pre-test bands. It assumes that, given the result and
/// the band, being verified says nothing more about the disease.
/// </summary>
public sealed class VerificationModel
{
    private readonly VerificationPools<int> positives;
    private readonly VerificationPools<int> negatives;
    private readonly Counts total;

    public VerificationModel(IReadOnlyCollection<TallyCell> cells)
    {
        positives = new(
            cells.Select(cell => (cell.PretestBand, cell.Counts.Positive, cell.Counts.Tp + cell.Counts.Fp))
        );
        negatives = new(
            cells.Select(cell => (cell.PretestBand, cell.Counts.Negative, cell.Counts.Fn + cell.Counts.Tn))
        );
        total = Counts.Sum(cells.Select(cell => cell.Counts));
    }

    public bool IsComplete => total.UnverifiedPositive + total.UnverifiedNegative == 0;

    /// <summary>Why no correction can be made; null when one can.</summary>
    public string? Obstacle =>
        total.Verified == 0 ? Measures.NoneVerified
        : negatives.NoneVerified
            ? "Not estimable: no negative result has been verified, so nobody knows how many cases were missed."
        : positives.NoneVerified ? "Not estimable: no positive result has been verified."
        : null;

    public VerificationRates Rates(Confidence confidence) =>
        new(
            confidence.Proportion(total.Tp + total.Fp, total.Positive, "There is no positive result."),
            confidence.Proportion(total.Fn + total.Tn, total.Negative, "There is no negative result.")
        );

    /// <summary>How many patients a verified one stands for. Call only when there is no <see cref="Obstacle"/>.</summary>
    public double Weight(TestResult result, int band) =>
        (result == TestResult.Positive ? positives : negatives)[band]?.Weight ?? 1;

    /// <param name="cells">Those that the model was made from, or a part of them that is known only once verified, such as a severity.</param>
    public CorrectedAccuracy Correct(IReadOnlyCollection<TallyCell> cells, Confidence confidence) =>
        Obstacle is { } reason
            ? new(Estimate.None(reason), Estimate.None(reason))
            : new(
                Sensitivity(cells).Share(confidence, Measures.NoDiseased),
                Specificity(cells).Share(confidence, Measures.NoDiseaseFree)
            );

    public IEnumerable<Warning> Warnings()
    {
        if (IsComplete)
        {
            yield break;
        }

        if (Obstacle is { } obstacle)
        {
            yield return new(
                "not-estimable",
                total.Verified == 0 ? obstacle : $"{obstacle} The raw sensitivity and specificity mean nothing here."
            );
            yield break;
        }

        if (RatesDiffer())
        {
            var rates = Rates(Confidence.Default);
            yield return new(
                "verification-bias",
                $"{Explainer.Percent(rates.Positive.Value ?? 0)} of positives and {Explainer.Percent(rates.Negative.Value ?? 0)} of negatives are verified, "
                    + "and unevenly enough to bias the raw figures. Read the corrected ones."
            );
        }

        if (positives.Borrowed || negatives.Borrowed)
        {
            yield return new(
                "bands-pooled",
                "In some pre-test band no positive, or no negative, is verified. It borrows from a neighbouring band, which the intervals do not allow for."
            );
        }

        yield return new(
            "partial-verification",
            "The correction assumes that verification depends only on the result and the pre-test probability. Verification driven by signs that the service never sees cannot be corrected."
        );
    }

    internal WeightedShare Sensitivity(IReadOnlyCollection<TallyCell> cells) =>
        new(Cell(positives, cells, c => c.Tp), Cell(negatives, cells, c => c.Fn));

    internal WeightedShare Specificity(IReadOnlyCollection<TallyCell> cells) =>
        new(Cell(negatives, cells, c => c.Tn), Cell(positives, cells, c => c.Fp));

    private static WeightedCell Cell(
        VerificationPools<int> side,
        IReadOnlyCollection<TallyCell> cells,
        Func<Counts, long> cell
    )
    {
        var (sum, variance) = (0.0, 0.0);
        foreach (
            var pool in cells
                .Where(part => cell(part.Counts) > 0)
                .GroupBy(part => side[part.PretestBand]!, part => cell(part.Counts))
        )
        {
            var share = pool.Sum() / pool.Key.Verified;
            sum += pool.Key.All * share;
            variance += pool.Key.All * share * ((pool.Key.Weight * (1 - share)) + share);
        }

        return new(sum, variance, side.Pools.Select(pool => pool.Weight).DefaultIfEmpty(1).Max());
    }

    // Pearson's test across the pools, at the 5% level.
    private bool RatesDiffer()
    {
        var pools = positives.Pools.Concat(negatives.Pools).ToList();
        var rate = pools.Sum(pool => pool.Verified) / pools.Sum(pool => pool.All);
        var statistic = pools.Sum(pool =>
            Math.Pow(pool.Verified - (pool.All * rate), 2) / (pool.All * rate * (1 - rate))
        );
        return pools.Count > 1 && ChiSquared.CDF(pools.Count - 1, statistic) > 0.95;
    }
}
