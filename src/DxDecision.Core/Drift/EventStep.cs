using MathNet.Numerics;

namespace DxDecision.Core.Drift;

/// <summary>
/// A result that is an event or not, such as a missed case or a positive, watched for a rise in the odds.
/// </summary>
internal sealed class EventStep(bool happened, double chance, double oddsRatio, double limit) : Step
{
    private const double LeastChance = 0.001;

    private readonly double logOdds = SpecialFunctions.Logit(Math.Clamp(chance, LeastChance, 1 - LeastChance));

    /// <summary>
    /// The signal's own terms, as in <see cref="Totals"/>: its value here, its weight, and its baseline.
    /// </summary>
    public required (double Observed, double Weight, double Expected) Shown { get; init; }

    internal override IReadOnlyList<double> Sizes { get; } = [Math.Log(oddsRatio)];

    internal override Totals Totals =>
        new(1, Shown.Observed, Shown.Weight, Shown.Expected, happened ? 1 : 0, SpecialFunctions.Logistic(logOdds));

    public static double LimitFor(double chance, double oddsRatio, double runLength) =>
        ControlLimits.Bernoulli(Math.Clamp(chance, LeastChance, 1 - LeastChance), oddsRatio, runLength);

    /// <summary>The chance whose odds are so many times those of another.</summary>
    public static double Scaled(double chance, double odds) => chance * odds / ((chance * odds) + 1 - chance);

    internal override double Limit(int size) => limit;

    internal override (double Evidence, double Exposure) Evidence(double size, Chart chart)
    {
        var usual = SpecialFunctions.Logistic(logOdds);
        var today = Math.Clamp(Day.Mean / Math.Sqrt(usual * (1 - usual)), -1, 1);
        var unabsorbed = 1 - (Day.Gain * chart.ExposureOn(Day));
        return (Ratio(logOdds + today, size * unabsorbed), 1);
    }

    internal override double LastingEvidence(double size, double offset) => Day.Damping * Ratio(logOdds + offset, size);

    internal override (double Offset, double Error) OffsetOf(Totals totals)
    {
        var observed = (totals.Effect + 0.5) / (totals.Count + 1);
        var expected = (totals.Information + 0.5) / (totals.Count + 1);
        return (
            SpecialFunctions.Logit(observed) - SpecialFunctions.Logit(expected),
            1 / Math.Sqrt((totals.Count + 1) * observed * (1 - observed))
        );
    }

    internal override (double Near, double Far) Recovery(Fault fault) =>
        (-LastingEvidence(Sizes[0], offset: 0) / 2, double.PositiveInfinity);

    private double Ratio(double from, double size) =>
        (happened ? size : 0) - Math.Log(1 + (SpecialFunctions.Logistic(from) * (Math.Exp(size) - 1)));
}
