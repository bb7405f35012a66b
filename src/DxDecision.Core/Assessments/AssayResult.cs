using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Probabilities;

namespace DxDecision.Core.Assessments;

/// <summary>
/// A result of an episode as lab QA sees it. One of each test is tallied, and a fault in any recalls the episode.
/// </summary>
public sealed record AssayResult
{
    public required bool IsTallied { get; init; }

    public required bool IsEvidence { get; init; }

    public required string Test { get; init; }

    public required string Observation { get; init; }

    /// <summary>See <see cref="ObservationFact.NumberFor"/>. A change has its later sample's.</summary>
    public long Id { get; init; }

    public required DateTimeOffset Time { get; init; }

    public required Stratum Stratum { get; init; }

    public required TestResult Result { get; init; }

    public NumberRange? Amount { get; init; }

    public required Truth Truth { get; init; }

    /// <summary>The confirming Condition's severity; empty when there is none.</summary>
    public required string Severity { get; init; }

    /// <summary>Which of the test's variants applied, from 1; 0 for none.</summary>
    public int Variant { get; init; }

    /// <summary>What the pathway claims of the test for this patient.</summary>
    public double? ClaimedSensitivity { get; init; }

    public double? ClaimedSpecificity { get; init; }
}

/// <summary>What tallies are split by. What is unknown is the empty string.</summary>
/// <param name="PretestBand">An index into <see cref="Bands.PretestEdges"/>.</param>
public readonly record struct Stratum(
    DateOnly Day,
    string Lot,
    string Device,
    string Site,
    string Sex,
    string AgeBand,
    int PretestBand
);

/// <summary>Bands are stored in the tallies, so moving an edge means recomputing every patient.</summary>
public static class Bands
{
    private static readonly int[] AgeEdges = [0, 18, 50, 65, 75];

    /// <summary>Where each band of pre-test probability starts.</summary>
    public static IReadOnlyList<double> PretestEdges { get; } = [0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7];

    public static int OfPretest(Odds odds) => PretestEdges.Count(edge => odds.Reaches(Probability.Of(edge))) - 1;

    /// <summary>Such as <c>0.05-0.1</c>.</summary>
    public static string PretestLabel(int band) =>
        FormattableString.Invariant(
            $"{PretestEdges[band]}-{(band + 1 < PretestEdges.Count ? PretestEdges[band + 1] : 1)}"
        );

    /// <summary>Such as <c>50-64</c> or <c>75+</c>; empty when the age is unknown or could lie in two bands.</summary>
    public static string OfAge(NumberRange? age)
    {
        var band = Array.FindLastIndex(AgeEdges, edge => edge <= age?.Low);
        if (band < 0)
        {
            return "";
        }

        if (band == AgeEdges.Length - 1)
        {
            return $"{AgeEdges[band]}+";
        }

        if (age?.High < AgeEdges[band + 1])
        {
            return $"{AgeEdges[band]}-{AgeEdges[band + 1] - 1}";
        }

        return "";
    }
}
