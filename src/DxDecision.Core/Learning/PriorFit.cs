namespace DxDecision.Core.Learning;

/// <summary>
/// Sets each pre-test rule against how often its patients had the disease. It never looks at their results, so a prior
/// cannot come to stand in for a wrong ratio.
/// </summary>
internal static class PriorFit
{
    // How far a published prior is expected to be off, in log odds. The fit is shrunk towards it by that.
    private const double Spread = 0.7;
    private const int Steps = 8;

    /// <summary>The rules whose own shift predicts better on held-out patients.</summary>
    public static HashSet<int> Wrong(IReadOnlyList<FitCase> cases)
    {
        var byRule = cases.Where(one => one.Prior != FitCase.ByClinician).GroupBy(one => one.Prior).ToList();
        bool Gains(List<FitCase> own)
        {
            var shifted = HeldOut.LogOdds(own, fold =>
            {
                var shift = Shift(own, fold);
                return one => one.LogPrior + shift;
            });
            return HeldOut.Gain(own, [.. own.Select(one => one.LogPrior)], shifted) > HeldOut.Needed(byRule.Count);
        }

        return [.. byRule.Where(own => Gains([.. own])).Select(own => own.Key)];
    }

    /// <summary>What to add to the log odds of each of some rules.</summary>
    public static Dictionary<int, double> Shifts(IReadOnlyList<FitCase> cases, HashSet<int> rules, int without) =>
        rules.ToDictionary(rule => rule, rule => Shift([.. cases.Where(one => one.Prior == rule)], without));

    private static double Shift(List<FitCase> cases, int without)
    {
        var own = cases.FindAll(one => one.Fold != without);
        var effect = own.Count == 0 ? 1 : own.Sum(one => one.Weight * one.Weight) / own.Sum(one => one.Weight);
        double shift = 0;
        for (var step = 0; step < Steps; step++)
        {
            var slope = -shift * effect / (Spread * Spread);
            var curvature = effect / (Spread * Spread);
            foreach (var one in own)
            {
                var expected = HeldOut.Probability(one.LogPrior + shift);
                slope += one.Weight * ((one.IsDiseased ? 1 : 0) - expected);
                curvature += one.Weight * expected * (1 - expected);
            }

            shift += Math.Clamp(slope / curvature, -1, 1);
        }

        return shift;
    }
}
