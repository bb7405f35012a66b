namespace DxDecision.Core.Probabilities;

/// <summary>Bayes' theorem for one test.</summary>
public static class Bayes
{
    public static Probability PostTest(Probability pretest, LikelihoodRatio ratio) =>
        pretest.Odds.Times(ratio).Probability;

    /// <summary>The ratio that takes one probability to another. Neither may be 0 or 1.</summary>
    public static double RatioNeeded(Probability pretest, Probability wanted) =>
        Math.Exp(wanted.Odds.Log - pretest.Odds.Log);
}
