namespace DxDecision.Core.Accuracy;

/// <summary>
/// A cell's estimated total and variance, which can be restated as so many independent patients of one weight.
/// </summary>
/// <param name="Heaviest">The most that one more verified patient could have added.</param>
internal readonly record struct WeightedCell(double Sum, double Variance, double Heaviest)
{
    public double Count => Sum > 0 ? Sum * Sum / Variance : 0;

    public double Weight => Sum > 0 ? Variance / Sum : Heaviest;

    /// <summary>
    /// For an upper bound. An exact bound already allows for one more patient; as in Fay and Feuer's (1997) interval,
    /// that one gets the heaviest weight. Without this, a thinly verified band in which no case happened to turn up is
    /// overlooked.
    /// </summary>
    public (double Count, double Weight) ForUpperBound =>
        new WeightedCell(Sum + Heaviest, Variance + (Heaviest * Heaviest), Heaviest) is var more
            ? (Math.Max(0, more.Count - 1), more.Weight)
            : default;
}

/// <summary>Right and wrong results. With every weight 1 it is a plain proportion.</summary>
internal readonly record struct WeightedShare(WeightedCell Right, WeightedCell Wrong)
{
    public double Size => Right.Count + Wrong.Count;

    /// <summary>With a half added to each count, so that it is finite.</summary>
    public (double Value, double Variance) Logit =>
        (
            Math.Log((Right.Count + 0.5) * Right.Weight / ((Wrong.Count + 0.5) * Wrong.Weight)),
            (1 / (Right.Count + 0.5)) + (1 / (Wrong.Count + 0.5))
        );

    /// <summary>The binomial interval of the effective counts, with its odds scaled by the weights.</summary>
    public Estimate Share(Confidence confidence, string whenEmpty)
    {
        Estimate Scaled((double Count, double Weight) right, (double Count, double Weight) wrong) =>
            confidence
                .Proportion(right.Count, right.Count + wrong.Count, whenEmpty)
                .Map(share => share * right.Weight / ((share * right.Weight) + ((1 - share) * wrong.Weight)));

        return Size == 0
            ? Estimate.None(whenEmpty)
            : new(
                Right.Sum / (Right.Sum + Wrong.Sum),
                Right.Sum == 0 ? 0 : Scaled((Right.Count, Right.Weight), Wrong.ForUpperBound).Lower,
                Wrong.Sum == 0 ? 1 : Scaled(Right.ForUpperBound, (Wrong.Count, Wrong.Weight)).Upper
            );
    }
}
