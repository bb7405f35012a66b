namespace DxDecision.Core.Learning;

/// <summary>Judges a change on patients whom it was not fitted to, by ten-fold cross-validation.</summary>
internal static class HeldOut
{
    /// <summary>Stands for a fold when a fit is to leave nobody out.</summary>
    public const int Nobody = -1;

    /// <summary>
    /// How much a change must gain in log likelihood. One that mends nothing gains 2.5 about once in a hundred tries, and
    /// the more changes are tried, the more each must gain.
    /// </summary>
    public static double Needed(int tried) => 2.5 + Math.Log(Math.Max(1, tried));

    /// <summary>Each case's log odds from a model that was fitted without its fold.</summary>
    public static double[] LogOdds(IReadOnlyList<FitCase> cases, Func<int, Func<FitCase, double>> fitWithout)
    {
        var models = Enumerable.Range(0, FitCase.Folds).Select(fitWithout).ToList();
        return [.. cases.Select(one => models[one.Fold](one))];
    }

    /// <summary>
    /// The gain in log likelihood. A weighted sample holds less than its weights add up to, so the gain is divided by
    /// its design effect (Rao and Scott 1981).
    /// </summary>
    public static double Gain(IReadOnlyList<FitCase> cases, double[] before, double[] after)
    {
        double gain = 0;
        double weighted = 0;
        double squared = 0;
        foreach (var (i, one) in cases.Index())
        {
            var error = Math.Pow((one.IsDiseased ? 1 : 0) - Probability(after[i]), 2);
            gain += one.Fit(after[i]) - one.Fit(before[i]);
            weighted += one.Weight * error;
            squared += one.Weight * one.Weight * error;
        }

        return squared == 0 ? 0 : gain * weighted / squared;
    }

    public static double Probability(double logOdds) => 1 / (1 + Math.Exp(-logOdds));
}
