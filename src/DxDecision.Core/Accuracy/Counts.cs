using System.Text.Json.Serialization;
using DxDecision.Core.Assessments;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Accuracy;

/// <summary>A 2x2 table, and the results that are not in it.</summary>
/// <param name="Indeterminate">All of them, verified or not.</param>
public readonly record struct Counts(
    long Tp,
    long Fp,
    long Fn,
    long Tn,
    long UnverifiedPositive = 0,
    long UnverifiedNegative = 0,
    long Indeterminate = 0,
    long IndeterminateDiseased = 0,
    long IndeterminateDiseaseFree = 0
)
{
    [JsonIgnore]
    public long Verified => Tp + Fp + Fn + Tn;

    [JsonIgnore]
    public long Positive => Tp + Fp + UnverifiedPositive;

    [JsonIgnore]
    public long Negative => Fn + Tn + UnverifiedNegative;

    /// <summary>A table that holds one result so many times; negative to take it out again.</summary>
    public static Counts Of(TestResult result, Truth truth, long times = 1) =>
        (result, truth) switch
        {
            (TestResult.Positive, Truth.Diseased) => new() { Tp = times },
            (TestResult.Positive, Truth.DiseaseFree) => new() { Fp = times },
            (TestResult.Positive, _) => new() { UnverifiedPositive = times },
            (TestResult.Negative, Truth.Diseased) => new() { Fn = times },
            (TestResult.Negative, Truth.DiseaseFree) => new() { Tn = times },
            (TestResult.Negative, _) => new() { UnverifiedNegative = times },
            _ => new()
            {
                Indeterminate = times,
                IndeterminateDiseased = truth == Truth.Diseased ? times : 0,
                IndeterminateDiseaseFree = truth == Truth.DiseaseFree ? times : 0,
            },
        };

    public static Counts Sum(IEnumerable<Counts> tables) =>
        tables.Aggregate(default(Counts), (sum, table) => sum.Plus(table));

    public Counts Plus(Counts other) =>
        new(
            Tp + other.Tp,
            Fp + other.Fp,
            Fn + other.Fn,
            Tn + other.Tn,
            UnverifiedPositive + other.UnverifiedPositive,
            UnverifiedNegative + other.UnverifiedNegative,
            Indeterminate + other.Indeterminate,
            IndeterminateDiseased + other.IndeterminateDiseased,
            IndeterminateDiseaseFree + other.IndeterminateDiseaseFree
        );
}
