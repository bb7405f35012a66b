using System.Text.Json.Serialization;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Lots;

/// <summary>Where a bias's interval lies against the allowable bias.</summary>
public enum BiasVerdict
{
    Undetermined,
    Acceptable,
    Unacceptable,
    NoLimit,
}

/// <summary>What a person decided about a lot. The names are stored.</summary>
public enum LotVerdict
{
    Accepted,
    Rejected,
}

/// <summary>One lot against another, or one analyser against another, from patients' results.</summary>
public sealed record Comparison
{
    /// <summary>Null when analysers are compared.</summary>
    public string? Lot { get; init; }

    public string? Device { get; init; }

    public required string Against { get; init; }

    public required string? Unit { get; init; }

    public required BiasScale Scale { get; init; }

    /// <summary>
    /// The median of the group compared against. <see cref="Bias"/> and the verdict hold at this value.
    /// </summary>
    public required double? Level { get; init; }

    /// <summary>In the unit.</summary>
    public required Estimate Bias { get; init; }

    /// <summary>-0.2 is 20% low.</summary>
    public required Estimate RelativeBias { get; init; }

    public required double? Cutoff { get; init; }

    /// <summary>The bias at <see cref="Cutoff"/>, in the unit.</summary>
    public required Estimate AtCutoff { get; init; }

    /// <summary>As observed, with no allowance for the mix of patients.</summary>
    public required Sides<Estimate> Positivity { get; init; }

    /// <summary>Null without a cutoff or a bias.</summary>
    public required Reclassified? Reclassified { get; init; }

    /// <summary>For each pathway that uses the assay; null without a bias.</summary>
    public IReadOnlyList<ChangedDecisions>? Decisions { get; init; }

    public required string? AllowableBias { get; init; }

    public required BiasVerdict Verdict { get; init; }

    /// <summary>Null when analysers are compared.</summary>
    public CumulativeBias? SinceFirstLot { get; init; }

    public required Sides<GroupCounts> Counts { get; init; }

    public required IReadOnlyList<string> Warnings { get; init; }

    /// <summary>Null without a bias.</summary>
    [JsonIgnore]
    public Correction? Correction { get; init; }
}

/// <param name="Subject">Of the lot or analyser that was asked about.</param>
public sealed record Sides<T>(T Subject, T Against);

/// <param name="Numbers">The results with a value or a bound, from which the bias is found.</param>
/// <param name="Patients">Of those results, as are the days.</param>
public sealed record GroupCounts(int Results, int Numbers, int Patients, int Days);

/// <summary>The results that would be on the other side of the cutoff without the bias.</summary>
/// <param name="Of">The exact values that were examined.</param>
public sealed record Reclassified(int Count, int ToPositive, int ToNegative, int Of);

/// <summary>The assessments of one pathway whose decision would be another without the bias.</summary>
public sealed record ChangedDecisions(string Pathway, string Test, int Count, IReadOnlyList<DecisionMove> Changes);

/// <param name="From">As it was decided.</param>
/// <param name="To">As it would be without the bias.</param>
public sealed record DecisionMove(Decision From, Decision To, int Count);

/// <summary>The sum of the steps from lot to lot.</summary>
/// <param name="Lots">Those that the steps join, the first one first.</param>
public sealed record CumulativeBias(
    IReadOnlyList<string> Lots,
    Estimate Bias,
    Estimate RelativeBias,
    BiasVerdict Verdict,
    IReadOnlyList<string> Warnings
);
