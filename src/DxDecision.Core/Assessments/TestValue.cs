using DxDecision.Core.Pathways;
using DxDecision.Core.Probabilities;

namespace DxDecision.Core.Assessments;

/// <summary>
/// What doing a test is worth: Pauker and Kassirer's (1980) thresholds, and the expected gain in net benefit.
/// Both need to know how often each result occurs. Three or more bare ratios do not say, but every distribution that
/// they allow is a mixture of two-result tests, one ratio above 1 and one below, so those give the extremes.
/// </summary>
internal static class TestValue
{
    /// <summary>
    /// With harm and benefit: the widest zone in which some open test beats both treating and not treating.
    /// </summary>
    public static (Probability Test, Probability Treat) Thresholds(
        UtilityThresholds utility,
        IEnumerable<TestEvidence> open,
        double divisor
    )
    {
        var harm = utility.Harm;
        var benefit = utility.Benefit;
        var test = utility.Treat.Value;
        var treat = utility.Treat.Value;
        foreach (var evidence in open)
        {
            foreach (var (se, fpr) in Distributions(evidence.Performance, divisor).SelectMany(Cuts))
            {
                var from = ((fpr * harm) + evidence.Test.Harm) / ((fpr * harm) + (se * benefit));
                var to = (((1 - fpr) * harm) - evidence.Test.Harm) / (((1 - fpr) * harm) + ((1 - se) * benefit));
                if (from < to)
                {
                    test = Math.Min(test, from);
                    treat = Math.Max(treat, to);
                }
            }
        }

        return (Probability.Of(test), Probability.Of(treat));
    }

    /// <summary>
    /// Net benefit with the test, less the better of acting and not acting without it. Fixed thresholds state no
    /// harm-to-benefit ratio, so each is tried as one, and the larger gain stands.
    /// </summary>
    public static GainRange Gain(ThresholdPolicy policy, TestEvidence test, double probability, double divisor)
    {
        var cost = policy is UtilityThresholds { Benefit: var benefit } ? test.Test.Harm / benefit : 0;
        Probability[] thresholds = policy is FixedThresholds stated
            ? [stated.Test, stated.Treat]
            : [((UtilityThresholds)policy).Treat];
        return thresholds
            .Select(threshold =>
            {
                var weight = threshold.Value / Math.Max(1 - threshold.Value, 1e-12);
                double Acting((double Diseased, double DiseaseFree) shares) =>
                    Math.Max(0, (probability * shares.Diseased) - ((1 - probability) * shares.DiseaseFree * weight));

                var gains = Distributions(test.Performance, divisor)
                    .Select(results => Math.Round(results.Sum(Acting) - Acting((1, 1)) - cost, 12) + 0.0)
                    .ToList();
                return new GainRange(gains.Min(), gains.Max(), Probability.Tidy(threshold.Value));
            })
            .OrderByDescending(gain => gain.Lower + gain.Upper)
            .First();
    }

    // How often each result occurs with the disease and without: the one known distribution, or else the extreme ones.
    // A test that overlaps with those already done is taken as a weaker one, with its log ratios divided.
    private static IEnumerable<List<(double Diseased, double DiseaseFree)>> Distributions(
        Performance performance,
        double divisor
    )
    {
        var levels = performance.Levels;
        if (divisor == 1 && levels.All(level => level.Shares is not null))
        {
            return
            [
                [.. levels.Select(level => level.Shares.GetValueOrDefault())],
            ];
        }

        var ratios = levels.Select(level => Math.Pow(level.Ratio.Value, 1 / divisor)).ToList();
        List<List<(double, double)>> pairs =
        [
            .. from up in ratios.Where(ratio => ratio > 1)
            from down in ratios.Where(ratio => ratio < 1)
            let share = (1 - down) / (up - down)
            select new List<(double, double)> { (up * share, share), (down * (1 - share), 1 - share) },
        ];
        return pairs.Count == 0 || ratios.Contains(1) ? pairs.Append([(1, 1)]) : pairs;
    }

    // Sensitivity and false-positive rate of each rule "act on the k strongest results".
    private static IEnumerable<(double Sensitivity, double FalsePositiveRate)> Cuts(
        List<(double Diseased, double DiseaseFree)> results
    )
    {
        var se = 0.0;
        var fpr = 0.0;
        foreach (
            var (diseased, diseaseFree) in results
                .OrderByDescending(result => Math.Atan2(result.Diseased, result.DiseaseFree))
                .SkipLast(1)
        )
        {
            se = Math.Min(1, se + diseased);
            fpr = Math.Min(1, fpr + diseaseFree);
            yield return (se, fpr);
        }
    }
}
