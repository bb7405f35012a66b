using DxDecision.Core.Assessments;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Drift;

/// <summary>
/// How many times as often an error gets verified as a right result, which multiplies the odds of an error among the
/// verified.
/// </summary>
/// <param name="Most">The highest value that the data allow, which makes an error least surprising.</param>
/// <param name="Practice">
/// By how the lab verifies disease-free patients, which no fault of the assay can change.
/// </param>
internal readonly record struct ErrorExposure(double Most, double Practice);

/// <summary>How many times as often a positive is verified as a negative.</summary>
/// <param name="LeastAmongDiseased">The lowest value that the data allow.</param>
/// <param name="AmongDiseaseFree">The lowest and the highest; null when no negative gets verified disease-free.</param>
internal readonly record struct VerificationRatios(
    double LeastAmongDiseased,
    (double Least, double Most)? AmongDiseaseFree
)
{
    private const double EvenWithin = 1.25;

    /// <summary>Nearly everyone is verified, so every reading of the unverified gives the same.</summary>
    public bool IsEven => LeastAmongDiseased > 1 / EvenWithin && AmongDiseaseFree?.Least < EvenWithin;

    /// <summary>Null for specificity while no negative gets verified disease-free.</summary>
    public ErrorExposure? ErrorExposure(bool amongDiseased)
    {
        if (amongDiseased)
        {
            return new(1 / LeastAmongDiseased, 1 / (AmongDiseaseFree?.Least ?? 1_000));
        }

        return AmongDiseaseFree is { Most: var most } ? new(most, most) : null;
    }
}

/// <summary>Counts of results, of the verified and of the diseased, by pre-test band and sign.</summary>
internal sealed class VerificationOdds
{
    private const double Memory = 2_000;

    // How many results' worth of the past goes into the rate of those after a case: enough only to keep it above zero.
    private const double Prior = 0.2;

    // Faded counts never quite reach zero.
    private const double AtLeastOne = 0.5;

    public double[] All { get; init; } = new double[2 * Bands.PretestEdges.Count];

    public double[] Verified { get; init; } = new double[2 * Bands.PretestEdges.Count];

    public double[] Diseased { get; init; } = new double[2 * Bands.PretestEdges.Count];

    /// <summary>
    /// The ratios in one band. Each is estimated from the results before a case and from those after it, which differ
    /// among the newest results: their positives have been verified and their negatives not yet. Each is also estimated
    /// as if the unverified were like the verified, and as if every missed case came back.
    /// </summary>
    public static VerificationRatios Around(int band, VerificationOdds before, VerificationOdds after)
    {
        var positive = 2 * band;
        var negative = (2 * band) + 1;
        var positives = Rate(
            before.Verified[positive],
            before.All[positive],
            after.Verified[positive],
            after.All[positive]
        );
        var negatives = Rate(
            before.Verified[negative],
            before.All[negative],
            after.Verified[negative],
            after.All[negative]
        );
        var leastIfAlike = Math.Min(positives.Before / negatives.Before, positives.After / negatives.After);

        // If every missed case comes back, diseased negatives are all verified. In a feed that never finds anybody
        // disease-free, only the diseased get verified, so the same holds for diseased positives.
        var leastIfCameBack =
            before.HasExclusions() || after.HasExclusions() ? Math.Min(positives.Before, positives.After) : 1;

        // The missed cases that came back do not show how often a disease-free negative is verified, so they are left
        // out.
        var cleared = Rate(
            before.Cleared(negative),
            before.NotDiseased(negative),
            after.Cleared(negative),
            after.NotDiseased(negative)
        );
        var earlier = positives.Before / cleared.Before;
        var later = positives.After / cleared.After;
        var isNeverCleared =
            before.Cleared(negative) + after.Cleared(negative) < AtLeastOne
            && before.NotDiseased(negative) + after.NotDiseased(negative) >= AtLeastOne;
        return new(
            Math.Min(leastIfAlike, leastIfCameBack),
            isNeverCleared ? null : (Math.Min(earlier, later), Math.Max(earlier, later))
        );
    }

    public void Count(MonitoredResult result, int times)
    {
        if (result.Result != TestResult.Indeterminate)
        {
            var cell = (2 * result.PretestBand) + (result.Result == TestResult.Positive ? 0 : 1);
            All[cell] += times;
            Verified[cell] += result.Truth == Truth.Unverified ? 0 : times;
            Diseased[cell] += result.Truth == Truth.Diseased ? times : 0;
        }
    }

    /// <summary>
    /// Counts a result, and lets the older ones of its band fade, so that a change in practice is followed.
    /// </summary>
    public void Remember(MonitoredResult result)
    {
        const double Kept = 1 - (1 / Memory);
        for (var cell = 2 * result.PretestBand; cell <= (2 * result.PretestBand) + 1; cell++)
        {
            All[cell] *= Kept;
            Verified[cell] *= Kept;
            Diseased[cell] *= Kept;
        }

        Count(result, 1);
    }

    private static (double Before, double After) Rate(
        double partBefore,
        double allBefore,
        double partAfter,
        double allAfter
    )
    {
        var past = (partBefore + 0.5) / (allBefore + 0.5);
        return (past, (partAfter + (Prior * past)) / (allAfter + Prior));
    }

    private double Cleared(int cell) => Verified[cell] - Diseased[cell];

    private double NotDiseased(int cell) => All[cell] - Diseased[cell];

    private bool HasExclusions() => Verified.Sum() - Diseased.Sum() >= AtLeastOne;
}
