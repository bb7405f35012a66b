using DxDecision.Core.Pathways;

namespace DxDecision.Testing;

/// <summary>
/// One way in which a hospital comes to record diagnoses: the chance that each kind of patient is verified.
/// </summary>
public sealed record Recording(
    string Name,
    double TruePositives,
    double FalsePositives,
    double MissedCases,
    double TrueNegatives
)
{
    public static Recording NeverRefuted { get; } = new("Every case is confirmed, and nothing is refuted", 1, 0, 1, 0);

    public static Recording MissedCasesComeBack { get; } =
        new("Positives and 3% of negatives are worked up; missed cases come back", 1, 1, 1, 0.03);

    public static IReadOnlyList<Recording> All { get; } =
    [
        NeverRefuted,
        new("Every case is confirmed, and 1% of the others are refuted", 1, 0.01, 1, 0.01),
        MissedCasesComeBack,
        new("The same, but only half of the missed cases come back", 1, 1, 0.515, 0.03),
        new("Half of the positives are worked up; missed cases come back", 0.5, 0.5, 1, 0.03),
        new("Everyone is cultured, or followed up with diseaseFreeAfter", 1, 1, 1, 1),
        new("At random: all positives and 10% of negatives", 1, 1, 0.1, 0.1),
        new("At random: 30% of everyone", 0.3, 0.3, 0.3, 0.3),
    ];

    /// <summary>Every case, missed or not, comes to be known.</summary>
    public bool FollowUpIsComplete => TruePositives == 1 && MissedCases == 1;

    public Truth Verify(Random random, bool isDiseased, bool isPositive)
    {
        var chance = (isDiseased, isPositive) switch
        {
            (true, true) => TruePositives,
            (true, false) => MissedCases,
            (false, true) => FalsePositives,
            (false, false) => TrueNegatives,
        };
        var found = isDiseased ? Truth.Diseased : Truth.DiseaseFree;
        return random.NextDouble() < chance ? found : Truth.Unverified;
    }
}
