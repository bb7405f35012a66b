using DxDecision.Core.Accuracy;
using DxDecision.Core.Assessments;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Drift;

/// <summary>Counts of results and of verified results, by pre-test band and sign.</summary>
internal sealed class VerificationOdds
{
    private const double Memory = 2_000;

    // How many results' worth of the past goes into the rate of those after a case: enough only to keep it above zero.
    private const double Prior = 0.2;

    public double[] All { get; init; } = new double[2 * Bands.PretestEdges.Count];

    public double[] Verified { get; init; } = new double[2 * Bands.PretestEdges.Count];

    /// <summary>
    /// How many times as often positives are verified as negatives in a band, by the results before a case and by those
    /// after it. The two differ among the newest results, whose positives have been verified and whose negatives not yet.
    /// </summary>
    public static (double Before, double After) Around(int band, VerificationOdds before, VerificationOdds after)
    {
        (double Before, double After) Rate(int cell)
        {
            var past = (before.Verified[cell] + 0.5) / (before.All[cell] + 0.5);
            return (past, (after.Verified[cell] + (Prior * past)) / (after.All[cell] + Prior));
        }

        var (positive, negative) = (Rate(2 * band), Rate((2 * band) + 1));
        return (positive.Before / negative.Before, positive.After / negative.After);
    }

    public void Count(MonitoredResult result, int times)
    {
        if (result.Result != TestResult.Indeterminate)
        {
            var cell = (2 * result.PretestBand) + (result.Result == TestResult.Positive ? 0 : 1);
            All[cell] += times;
            Verified[cell] += result.Truth == Truth.Unverified ? 0 : times;
        }
    }

    /// <summary>Counts a result, and lets the older ones of its band fade, so that a change in practice is followed.</summary>
    public void Remember(MonitoredResult result)
    {
        for (var cell = 2 * result.PretestBand; cell <= (2 * result.PretestBand) + 1; cell++)
        {
            (All[cell], Verified[cell]) = (All[cell] * (1 - (1 / Memory)), Verified[cell] * (1 - (1 / Memory)));
        }

        Count(result, 1);
    }
}
