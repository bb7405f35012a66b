namespace DxDecision.Benchmarks;

/// <summary>How closely a comparison of lots recovers a known bias, and how often its interval covers it.</summary>
internal static class LotBenchmark
{
    public static void Run(int labs)
    {
        foreach (var scenario in LotScenario.All)
        {
            var comparisons = scenario.InLabs(labs);
            foreach (var figure in scenario.Figures)
            {
                var (given, mean, margin, coverage) = figure.In(comparisons);
                Console.WriteLine(
                    $"{scenario.Name}, {figure.Name}: truth {figure.Truth:0.###}, mean {mean:F3} ± {margin:F3}, "
                        + $"covered {coverage:P1} of {given}"
                );
            }
        }
    }
}
