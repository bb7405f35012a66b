using DxDecision.Core.Assessments;

namespace DxDecision.Service.Assessments;

/// <summary>Probabilities spaced by their log odds, on which equal likelihood ratios are equal steps.</summary>
/// <param name="Reach">The scale runs from odds of 10 to the minus this, to 10 to the plus this.</param>
internal sealed record LogitScale(int Reach)
{
    public IEnumerable<double> Ticks =>
        Enumerable
            .Range(-Reach, (2 * Reach) + 1)
            .Select(power =>
                power switch
                {
                    0 => 0.5,
                    < 0 => Math.Pow(10, power),
                    _ => 1 - Math.Pow(10, -power),
                }
            );

    public static LogitScale Holding(IEnumerable<double> probabilities) =>
        new(
            (int)
                Math.Clamp(
                    Math.Ceiling(
                        probabilities
                            .Where(probability => probability is > 0 and < 1)
                            .Select(LogOdds)
                            .Select(Math.Abs)
                            .DefaultIfEmpty()
                            .Max() + 0.05
                    ),
                    2,
                    6
                )
        );

    public static LogitScale For(Assessment assessment) =>
        Holding([
            assessment.Prior.Probability,
            assessment.PretestProbability,
            assessment.Thresholds.Test,
            assessment.Thresholds.Treat,
            .. assessment.Evidence.Select(step => step.ProbabilityAfter),
        ]);

    public static double LogOdds(double probability) => Math.Log10(probability / (1 - probability));

    /// <summary>From 0 to 1.</summary>
    public double Place(double probability) => Math.Clamp(0.5 + (LogOdds(probability) / (2 * Reach)), 0, 1);
}
