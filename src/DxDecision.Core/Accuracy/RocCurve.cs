using System.Text.Json.Serialization;
using MathNet.Numerics.Distributions;

namespace DxDecision.Core.Accuracy;

/// <summary>Which values speak for the disease. It is declared, never guessed from the data.</summary>
public enum Direction
{
    High,
    Low,
}

/// <param name="Cutoff">
/// Positive at or above it, or at or below for <see cref="Direction.Low"/>. Null where nothing is positive.
/// </param>
public readonly record struct RocPoint(
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] double? Cutoff,
    double Sensitivity,
    double Specificity
);

/// <summary>DeLong's test of two curves on the same patients.</summary>
public sealed record RocComparison(
    long N,
    Estimate Difference,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] double? Z,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] double? P,
    string? Reason
);

/// <summary>
/// The empirical ROC curve, with a tie counting a half. Its variance is that of DeLong, DeLong and Clarke-Pearson
/// (1988), from each patient's placement among the other group; sorting both groups and merging them gives all
/// placements. With weights it treats them as known, which errs on the wide side.
/// </summary>
public sealed class RocCurve
{
    private readonly Scored[] sample;
    private readonly int sign;
    private readonly RankedGroup cases;
    private readonly RankedGroup controls;
    private readonly (double Mean, double Spread) ofCases;
    private readonly (double Mean, double Spread) ofControls;

    public RocCurve(Scored[] sample, Direction direction)
    {
        this.sample = sample;
        sign = direction == Direction.High ? 1 : -1;
        var groups = new RankedGroup[2];
        Parallel.For(0, 2, new() { MaxDegreeOfParallelism = sample.Length > 50_000 ? 2 : 1 }, i =>
            groups[i] = new(sample, sign, diseased: i == 1)
        );
        controls = groups[0];
        cases = groups[1];
        (ofCases, ofControls) = IsDefined
            ? (cases.PlacementsAmong(controls), controls.PlacementsAmong(cases))
            : default;
    }

    public long Cases => cases.Count;

    public long Controls => controls.Count;

    private bool IsDefined => Cases > 0 && Controls > 0;

    /// <summary>From the strictest cutoff to the loosest; empty without both cases and controls.</summary>
    public IReadOnlyList<RocPoint> Points()
    {
        List<RocPoint> points = IsDefined ? [new(null, 0, 1)] : [];
        for (int i = cases.Keys.Length, j = controls.Keys.Length; IsDefined && i + j > 0; )
        {
            var key = Math.Max(
                i > 0 ? cases.Keys[i - 1] : double.NegativeInfinity,
                j > 0 ? controls.Keys[j - 1] : double.NegativeInfinity
            );
            i = cases.Keys.AsSpan(0, i).LastIndexOfAnyExcept(key) + 1;
            j = controls.Keys.AsSpan(0, j).LastIndexOfAnyExcept(key) + 1;
            points.Add(new((sign * key) + 0.0, 1 - cases.ShareOfFirst(i), controls.ShareOfFirst(j)));
        }

        return points;
    }

    public Estimate Auc(Confidence confidence)
    {
        var auc = Math.Clamp(ofCases.Mean, 0, 1);
        if (!IsDefined)
        {
            return Estimate.None(Cases == 0 ? Measures.NoDiseased : Measures.NoDiseaseFree);
        }

        if (Error(ofCases.Spread, ofControls.Spread) is not { } error)
        {
            return new(auc, null, null, "An interval needs two patients in each group.");
        }

        if (error == 0)
        {
            return new(
                auc,
                null,
                null,
                "The groups do not overlap at all, or are all tied, so DeLong's interval would have no width."
            );
        }

        return new(auc, Math.Max(0, auc - (confidence.Z * error)), Math.Min(1, auc + (confidence.Z * error)));
    }

    /// <param name="other">Of the same patients, in the same order.</param>
    public RocComparison Compare(RocCurve other, Confidence confidence)
    {
        var difference = ofCases.Mean - other.ofCases.Mean;
        double Spread(bool diseased) =>
            sample
                .Index()
                .Where(patient => patient.Item.Diseased == diseased)
                .Sum(patient =>
                    patient.Item.Count
                    * Math.Pow(
                        patient.Item.Weight * (Placement(patient.Index) - other.Placement(patient.Index) - difference),
                        2
                    )
                );

        if (!IsDefined || Error(Spread(diseased: true), Spread(diseased: false)) is not (> 0 and var error))
        {
            const string Reason =
                "The test needs two cases and two controls with both results, and markers that rank them differently.";
            return new(Cases + Controls, new(IsDefined ? difference : null, null, null, Reason), null, null, Reason);
        }

        return new(
            Cases + Controls,
            new(difference, difference - (confidence.Z * error), difference + (confidence.Z * error)),
            difference / error,
            2 * Normal.CDF(0, 1, -Math.Abs(difference / error)),
            null
        );
    }

    private double Placement(int patient) =>
        sample[patient].Diseased
            ? controls.ShareBelow(sign * sample[patient].Score)
            : 1 - cases.ShareBelow(sign * sample[patient].Score);

    private double? Error(double caseSpread, double controlSpread)
    {
        static double Part(double spread, RankedGroup group) =>
            spread / (group.Total * group.Total) * group.Count / (group.Count - 1);

        if (Cases < 2 || Controls < 2)
        {
            return null;
        }

        if (Math.Sqrt(Part(caseSpread, cases) + Part(controlSpread, controls)) is var error && error > 1e-10)
        {
            return error;
        }

        return 0;
    }
}
