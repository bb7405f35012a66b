using System.Text.Json.Serialization;
using MathNet.Numerics.Distributions;

namespace DxDecision.Core.Accuracy;

/// <summary>Which values speak for the disease. It is declared, never guessed from the data.</summary>
public enum Direction
{
    High,
    Low,
}

/// <param name="Cutoff">Positive at or above it, or at or below for <see cref="Direction.Low"/>. Null where nothing is positive.</param>
public readonly record struct RocPoint([property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] double? Cutoff, double Sensitivity, double Specificity);

/// <summary>DeLong's test of two curves on the same patients.</summary>
public sealed record RocComparison(
    long N,
    Estimate Difference,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] double? Z,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] double? P,
    string? Reason);

/// <summary>
/// The empirical ROC curve, with a tie counting a half. Its variance is that of DeLong, DeLong and Clarke-Pearson (1988),
/// from each patient's placement among the other group; one sort gives all placements.
/// </summary>
public sealed class RocCurve
{
    private readonly Scored[] sample;
    private readonly double[] placements;
    private readonly List<RocPoint> points;
    private readonly double caseTotal;
    private readonly double controlTotal;
    private readonly double area;

    public RocCurve(Scored[] sample, Direction direction)
    {
        this.sample = sample;
        var sign = direction == Direction.High ? -1 : 1;
        var (keys, order) = (new double[sample.Length], new int[sample.Length]);
        for (var i = 0; i < sample.Length; i++)
        {
            (keys[i], order[i]) = (sign * sample[i].Score, i);
            (Cases, caseTotal) = sample[i].Diseased ? (Cases + sample[i].Count, caseTotal + sample[i].Total) : (Cases, caseTotal);
            (Controls, controlTotal) = sample[i].Diseased ? (Controls, controlTotal) : (Controls + sample[i].Count, controlTotal + sample[i].Total);
        }

        placements = new double[sample.Length];
        points = IsDefined ? new(sample.Length + 1) { new(null, 0, 1) } : [];
        Array.Sort(keys, order);
        var (hits, falseAlarms) = (0.0, 0.0);
        for (int first = 0, end = 0; IsDefined && first < keys.Length; first = end)
        {
            var (cases, controls) = (0.0, 0.0);
            for (; end < keys.Length && keys[end] == keys[first]; end++)
            {
                var patient = sample[order[end]];
                (cases, controls) = patient.Diseased ? (cases + patient.Total, controls) : (cases, controls + patient.Total);
            }

            var (ofCase, ofControl) = (1 - ((falseAlarms + (controls / 2)) / controlTotal), (hits + (cases / 2)) / caseTotal);
            for (var i = first; i < end; i++)
            {
                placements[order[i]] = sample[order[i]].Diseased ? ofCase : ofControl;
            }

            (area, hits, falseAlarms) = (area + (ofCase * cases / caseTotal), hits + cases, falseAlarms + controls);
            points.Add(new(sign * keys[first], Math.Min(1, hits / caseTotal), Math.Max(0, 1 - (falseAlarms / controlTotal))));
        }
    }

    public long Cases { get; }

    public long Controls { get; }

    /// <summary>From the strictest cutoff to the loosest; empty without both cases and controls.</summary>
    public IReadOnlyList<RocPoint> Points => points;

    private bool IsDefined => Cases > 0 && Controls > 0;

    public Estimate Auc(Confidence confidence)
    {
        var auc = Math.Clamp(area, 0, 1);
        return !IsDefined ? Estimate.None(Cases == 0 ? Measures.NoDiseased : Measures.NoDiseaseFree)
            : Variance(null) is not { } variance ? new(auc, null, null, "An interval needs two patients in each group.")
            : variance < 1e-20 ? new(auc, null, null, "The groups do not overlap at all, or are all tied, so DeLong's interval would have no width.")
            : new(auc, Math.Max(0, auc - (confidence.Z * Math.Sqrt(variance))), Math.Min(1, auc + (confidence.Z * Math.Sqrt(variance))));
    }

    /// <param name="other">Of the same patients, in the same order.</param>
    public RocComparison Compare(RocCurve other, Confidence confidence)
    {
        if (!IsDefined || Variance(other) is not (> 1e-20 and var variance))
        {
            const string Reason = "The test needs two cases and two controls with both results, and markers that rank them differently.";
            return new(Cases + Controls, new(IsDefined ? area - other.area : null, null, null, Reason), null, null, Reason);
        }

        var (difference, error) = (area - other.area, Math.Sqrt(variance));
        return new(
            Cases + Controls,
            new(difference, difference - (confidence.Z * error), difference + (confidence.Z * error)),
            difference / error,
            2 * Normal.CDF(0, 1, -Math.Abs(difference / error)),
            null);
    }

    // Of this area, or of its difference from another. With weights it treats them as known, which errs on the wide side.
    private double? Variance(RocCurve? other)
    {
        var (ofCases, ofControls, mean) = (0.0, 0.0, area - (other?.area ?? 0));
        for (var i = 0; i < sample.Length; i++)
        {
            var deviation = sample[i].Weight * (placements[i] - (other?.placements[i] ?? 0) - mean);
            var square = sample[i].Count * deviation * deviation;
            (ofCases, ofControls) = sample[i].Diseased ? (ofCases + square, ofControls) : (ofCases, ofControls + square);
        }

        return Cases < 2 || Controls < 2
            ? null
            : (ofCases / (caseTotal * caseTotal) * Cases / (Cases - 1)) + (ofControls / (controlTotal * controlTotal) * Controls / (Controls - 1));
    }
}
