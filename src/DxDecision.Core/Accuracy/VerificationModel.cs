using DxDecision.Core.Assessments;
using DxDecision.Core.Pathways;
using MathNet.Numerics.Distributions;

namespace DxDecision.Core.Accuracy;

/// <summary>Accuracy as it would be had every result been verified.</summary>
public sealed record CorrectedAccuracy(Estimate Sensitivity, Estimate Specificity);

/// <summary>The shares of positive and of negative results that were verified.</summary>
public sealed record VerificationRates(Estimate Positive, Estimate Negative);

/// <summary>
/// Says what the verified results can tell about all of them, from the episodes whose outcome has had time to come.
/// The correction is that of Begg and Greenes (1983) within pre-test bands. It assumes that, given the result and the
/// band, being verified says nothing more about the disease. That fails where missed cases get verified by coming back,
/// so the opposite reading is worked out too.
/// </summary>
public sealed class VerificationModel
{
    internal const string TooYoung = "Too young to judge: no episode's outcome has had time to come.";

    private readonly VerificationPools<int> positives;
    private readonly VerificationPools<int> negatives;

    public VerificationModel(IReadOnlyCollection<TallyCell> cells)
    {
        positives = new(
            cells.Select(cell => (cell.PretestBand, cell.Mature.Positive, cell.Mature.Tp + cell.Mature.Fp))
        );
        negatives = new(
            cells.Select(cell => (cell.PretestBand, cell.Mature.Negative, cell.Mature.Fn + cell.Mature.Tn))
        );
        Mature = Counts.Sum(cells.Select(cell => cell.Mature));
        Maturing = Counts.Sum(cells.Select(cell => cell.Maturing));
    }

    public Counts Mature { get; }

    public Counts Maturing { get; }

    /// <summary>Every result whose outcome has had time to come is verified.</summary>
    public bool IsComplete => Mature.Unverified == 0;

    public bool IsTooYoung => Mature.All == 0 && Maturing.All > 0;

    /// <summary>Why no correction can be made; null when one can.</summary>
    public string? Obstacle =>
        this switch
        {
            { IsTooYoung: true } => TooYoung,
            { Mature.Verified: 0 } => Measures.NoneVerified,
            { negatives.NoneVerified: true } =>
                "Not estimable: no negative result has been verified, so nobody knows how many cases were missed.",
            { OnlyMissesAreVerified: true } => "Not estimable: no negative result has been verified disease-free. "
                + "The only verified negatives are missed cases, and they are no sample of the rest.",
            { positives.NoneVerified: true } => "Not estimable: no positive result has been verified.",
            _ => null,
        };

    private bool OnlyMissesAreVerified => Mature.Tn == 0 && Mature.UnverifiedNegative > 0;

    /// <summary>Over all results, young ones too.</summary>
    public VerificationRates Rates(Confidence confidence) => Rates(Mature.Plus(Maturing), confidence);

    /// <summary>
    /// How many patients a verified one stands for. Call only when there is no <see cref="Obstacle"/>.
    /// </summary>
    public double Weight(TestResult result, int band) =>
        (result == TestResult.Positive ? positives : negatives)[band]?.Weight ?? 1;

    /// <param name="cells">
    /// Those that the model was made from, or a part of them that is known only once verified, such as a severity.
    /// </param>
    public PerMeasure<MeasureReadings> Read(IReadOnlyCollection<TallyCell> cells, Confidence confidence)
    {
        if (Mature.Verified == 0)
        {
            var unknown = MeasureReadings.Unknown(Obstacle ?? Measures.NoneVerified);
            return new(unknown, unknown);
        }

        return new(ReadSensitivity(cells, confidence), ReadSpecificity(cells, confidence));
    }

    public IEnumerable<Warning> Warnings()
    {
        if (Maturing.All > 0)
        {
            yield return MaturingWarning(Maturing.All, IsTooYoung);
        }

        if (IsComplete)
        {
            yield break;
        }

        if (Obstacle is { } obstacle)
        {
            yield return new(
                "not-estimable",
                Mature.Verified == 0
                    ? obstacle
                    : $"{obstacle} The raw figures cannot be relied on; only the bounds can."
            );
            yield break;
        }

        if (RatesDiffer())
        {
            var rates = Rates(Mature, Confidence.Default);
            var ofPositives = Explainer.Percent(rates.Positive.Value ?? 0);
            var ofNegatives = Explainer.Percent(rates.Negative.Value ?? 0);
            yield return new(
                "verification-bias",
                $"{ofPositives} of positives and {ofNegatives} of negatives are verified, "
                    + "and unevenly enough to bias the raw figures."
            );
        }

        if (positives.Borrowed || negatives.Borrowed)
        {
            yield return new(
                "bands-pooled",
                "In some pre-test band no positive, or no negative, is verified. "
                    + "It borrows from a neighbouring band, which the intervals do not allow for."
            );
        }

        yield return new(
            "partial-verification",
            "The corrected figures assume that the unverified patients are like the verified with the same result "
                + "and pre-test probability. "
                + "That is wrong where missed cases get verified by coming back. The bounds hold either way."
        );
    }

    internal static Warning MaturingWarning(long count, bool isAll) =>
        new(
            "maturing",
            isAll
                ? TooYoung
                : "Left out of all but the raw figures: "
                    + $"{Wording.Count(count, "episode")} whose outcome has not had time to come."
        );

    internal WeightedShare Sensitivity(IReadOnlyCollection<TallyCell> cells) =>
        new(Cell(positives, cells, c => c.Tp), Cell(negatives, cells, c => c.Fn));

    internal WeightedShare Specificity(IReadOnlyCollection<TallyCell> cells) =>
        new(Cell(negatives, cells, c => c.Tn), Cell(positives, cells, c => c.Fp));

    private static VerificationRates Rates(Counts counts, Confidence confidence) =>
        new(
            confidence.Proportion(counts.Tp + counts.Fp, counts.Positive, "There is no positive result."),
            confidence.Proportion(counts.Fn + counts.Tn, counts.Negative, "There is no negative result.")
        );

    private static WeightedCell Cell(
        VerificationPools<int> side,
        IReadOnlyCollection<TallyCell> cells,
        Func<Counts, long> cell
    )
    {
        var sum = 0.0;
        var variance = 0.0;
        foreach (
            var pool in cells
                .Where(part => cell(part.Mature) > 0)
                .GroupBy(part => side[part.PretestBand]!, part => cell(part.Mature))
        )
        {
            var share = pool.Sum() / pool.Key.Verified;
            sum += pool.Key.All * share;
            variance += pool.Key.All * share * ((pool.Key.Weight * (1 - share)) + share);
        }

        return new(sum, variance, side.Pools.Select(pool => pool.Weight).DefaultIfEmpty(1).Max());
    }

    private static WeightedCell Unweighted(long count) => new(count, count, 1);

    private static string OnlyYoungCases(long count) =>
        $"The only verified cases of the disease, {count:N0} in all, are too young to count: "
        + "their reference windows are still open.";

    private MeasureReadings ReadSensitivity(IReadOnlyCollection<TallyCell> cells, Confidence confidence)
    {
        var counts = Counts.Sum(cells.Select(cell => cell.Mature));
        var young = cells.Sum(cell => cell.Maturing.Tp + cell.Maturing.Fn);
        var whyNone = young > 0 ? OnlyYoungCases(young) : Measures.NoDiseased;
        var cameBack = confidence.Proportion(counts.Tp, counts.Tp + counts.Fn, whyNone);
        if (positives.NoneVerified)
        {
            return MeasureReadings.Unknown(Obstacle!);
        }

        // Missed cases may come back while the positives are verified at random. But a feed that has never found
        // anybody disease-free confirms only the diseased, so its verified positives are no sample of the others.
        var positivesMayBeSample = Mature.Tn + Mature.Fp > 0 && Mature.UnverifiedPositive > 0;
        var mixed = positivesMayBeSample
            ? new WeightedShare(Cell(positives, cells, c => c.Tp), Unweighted(counts.Fn)).Share(confidence, whyNone)
            : cameBack;
        if (Obstacle is { } obstacle)
        {
            var ifAllNegativesAreMissed = confidence.Proportion(
                counts.Tp,
                counts.Tp + counts.Fn + Mature.UnverifiedNegative,
                whyNone
            );
            return MeasureReadings.Of(Estimate.None(obstacle), cameBack, mixed, ifAllNegativesAreMissed);
        }

        return MeasureReadings.Of(Sensitivity(cells).Share(confidence, whyNone), cameBack, mixed);
    }

    private MeasureReadings ReadSpecificity(IReadOnlyCollection<TallyCell> cells, Confidence confidence)
    {
        var counts = Counts.Sum(cells.Select(cell => cell.Mature));
        var clearedNegatives = counts.Tn + counts.UnverifiedNegative;
        var cameBack = confidence.Proportion(
            clearedNegatives,
            clearedNegatives + counts.Fp + counts.UnverifiedPositive,
            Measures.NoDiseaseFree
        );
        if (Obstacle is { } obstacle)
        {
            var ifPositivesAreRight = confidence.Proportion(
                clearedNegatives,
                clearedNegatives + counts.Fp,
                Measures.NoDiseaseFree
            );
            var ifNegativesAreMissed = Mature.Tn == 0 ? new Estimate(0, 0, 0) : cameBack;
            return MeasureReadings.Of(Estimate.None(obstacle), cameBack, ifPositivesAreRight, ifNegativesAreMissed);
        }

        var corrected = Specificity(cells).Share(confidence, Measures.NoDiseaseFree);
        var mixed = IsComplete
            ? cameBack
            : new WeightedShare(Unweighted(clearedNegatives), Cell(positives, cells, c => c.Fp)).Share(
                confidence,
                Measures.NoDiseaseFree
            );
        return MeasureReadings.Of(corrected, cameBack, mixed);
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
