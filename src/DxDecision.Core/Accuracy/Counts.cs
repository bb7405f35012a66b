using System.Text.Json.Serialization;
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

    [JsonIgnore]
    public long Unverified => UnverifiedPositive + UnverifiedNegative;

    [JsonIgnore]
    public long All => Positive + Negative + Indeterminate;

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

    public Counts Plus(Counts other) => Plus(other, 1);

    public Counts Minus(Counts other) => Plus(other, -1);

    private Counts Plus(Counts other, int sign) =>
        new(
            Tp + (sign * other.Tp),
            Fp + (sign * other.Fp),
            Fn + (sign * other.Fn),
            Tn + (sign * other.Tn),
            UnverifiedPositive + (sign * other.UnverifiedPositive),
            UnverifiedNegative + (sign * other.UnverifiedNegative),
            Indeterminate + (sign * other.Indeterminate),
            IndeterminateDiseased + (sign * other.IndeterminateDiseased),
            IndeterminateDiseaseFree + (sign * other.IndeterminateDiseaseFree)
        );
}
