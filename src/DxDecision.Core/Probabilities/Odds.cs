namespace DxDecision.Core.Probabilities;

/// <summary>Odds, held as their logarithm so that a long chain of ratios neither overflows nor underflows.</summary>
public readonly record struct Odds
{
    // Far above the rounding error of a chain of logarithms (about 1e-15 a step), far below any clinical difference.
    private const double Tolerance = 1e-11;
    private const double NearestCertainty = 1e-12;

    private Odds(double log) => Log = log;

    public double Log { get; }

    /// <summary>Never exactly 0 or 1: no finite evidence gives certainty.</summary>
    public Probability Probability =>
        Probability.Of(Math.Clamp(Probability.Tidy(1 / (1 + Math.Exp(-Log))), NearestCertainty, 1 - NearestCertainty));

    public static Odds FromLog(double log) =>
        double.IsNaN(log) ? throw new ArgumentOutOfRangeException(nameof(log)) : new(log);

    public Odds Times(LikelihoodRatio ratio) => Times(ratio.Value);

    public Odds Times(double oddsRatio) => FromLog(Log + Math.Log(oddsRatio));

    /// <summary>At or above the threshold. Odds that differ from it only by rounding error are on it.</summary>
    public bool Reaches(Probability threshold) => Log >= threshold.Odds.Log - Tolerance;

    public bool IsOn(Probability threshold) => Math.Abs(Log - threshold.Odds.Log) <= Tolerance;
}
