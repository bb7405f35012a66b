using DxDecision.Core.Accuracy;
using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Lots;

/// <summary>Compares the lots, or the analysers, of one assay.</summary>
public sealed class GroupComparer(string? unit, NumberRange? positiveSide, Bias? allowable)
{
    private static readonly PatientFactor[] LotFactors = [.. PatientFactor.OfPatients, PatientFactor.Device];

    private double? Cutoff => (double?)(positiveSide?.Low ?? positiveSide?.High);

    /// <param name="earlier">The lots before <paramref name="lot"/>, the first one first.</param>
    public Comparison CompareLots(ResultGroup lot, ResultGroup against, IEnumerable<ResultGroup> earlier) =>
        Compare(lot, against, LotFactors) with
        {
            Lot = lot.Name,
            SinceFirstLot = SumSteps([.. earlier.Where(group => group.HasEnough), lot]),
        };

    public Comparison CompareDevices(ResultGroup device, ResultGroup against) =>
        Compare(device, against, PatientFactor.OfPatients) with
        {
            Device = device.Name,
        };

    private static double? LevelOf(ResultGroup group) => group.Numbers.Count > 0 ? group.Quantile(0.5) : null;

    private static GroupCounts Count(ResultGroup group) =>
        new(group.Results.Count, group.Numbers.Count, group.Patients, group.Numbers.DistinctBy(r => r.Day()).Count());

    private static Estimate InUnit(BiasStep step, BiasScale scale, ResultGroup against) =>
        step.Shift is { } shift
            ? shift.Uncertainty.Around(shift.Size).Map(size => scale.InUnit(size, against.Quantile(0.5)))
            : new(null, null, null, step.Reason);

    private static Estimate AsShare(Estimate bias, ResultGroup against)
    {
        if (bias.Value is null)
        {
            return bias;
        }

        var level = against.Quantile(0.5);
        var hasSize = level > 0 && against.Quantile(ShiftFit.Tail) >= 0;
        return hasSize
            ? bias.Map(size => size / level)
            : Estimate.None("The values lie around or below zero, so a share of them means nothing.");
    }

    private Comparison Compare(ResultGroup subject, ResultGroup against, IReadOnlyList<PatientFactor> factors)
    {
        var scale = BiasScales.For([subject, against]);
        var step = BiasStep.Between(subject, against, factors, scale);
        var bias = InUnit(step, scale, against);
        var atCutoff = AtCutoff(step, scale);
        var correction = step.Shift is { } shift
            ? new Correction(scale, shift.Size, Correction.DecimalsOf(subject))
            : null;
        return new()
        {
            Against = against.Name,
            Unit = unit,
            Scale = scale,
            Level = LevelOf(against),
            Bias = bias,
            RelativeBias = AsShare(bias, against),
            Cutoff = Cutoff,
            AtCutoff = atCutoff,
            Positivity = new(Positivity(subject), Positivity(against)),
            Reclassified = Reclassify(subject, correction),
            AllowableBias = allowable?.ToString(),
            Verdict = Judge(bias, LevelOf(against), step),
            Counts = new(Count(subject), Count(against)),
            Warnings = [.. step.Doubts, .. step.Notes, .. Cautions([subject, against], atCutoff, step)],
            Correction = correction,
        };
    }

    private CumulativeBias SumSteps(List<ResultGroup> lots)
    {
        var scale = BiasScales.For(lots);
        var sum = lots.Zip(lots.Skip(1), (before, lot) => BiasStep.Between(lot, before, LotFactors, scale))
            .DefaultIfEmpty(BiasStep.None("No earlier lot has enough numeric results."))
            .Aggregate((total, step) => total.Plus(step));
        var bias = InUnit(sum, scale, lots[0]);
        return new(
            lots.ConvertAll(lot => lot.Name),
            bias,
            AsShare(bias, lots[0]),
            Judge(bias, LevelOf(lots[0]), sum),
            [.. sum.Doubts, .. sum.Notes]
        );
    }

    private Estimate AtCutoff(BiasStep step, BiasScale scale)
    {
        if (Cutoff is not { } cutoff)
        {
            return Estimate.None("The assay has no cutoff.");
        }

        return step.Contrast is { } contrast
            ? new CutoffFit(contrast, scale, cutoff).Find()
            : new(null, null, null, step.Reason);
    }

    private BiasVerdict Judge(Estimate bias, double? level, BiasStep step)
    {
        if (allowable is null)
        {
            return BiasVerdict.NoLimit;
        }

        var limit = allowable.At(level.GetValueOrDefault());
        if (step.Doubts.Count > 0 || limit <= 0)
        {
            return BiasVerdict.Undetermined;
        }

        if (bias.Lower >= -limit && bias.Upper <= limit)
        {
            return BiasVerdict.Acceptable;
        }

        return bias.Lower > limit || bias.Upper < -limit ? BiasVerdict.Unacceptable : BiasVerdict.Undetermined;
    }

    private IEnumerable<string> Cautions(ResultGroup[] groups, Estimate atCutoff, BiasStep step)
    {
        if (Judge(atCutoff, Cutoff, step) == BiasVerdict.Unacceptable)
        {
            yield return "The bias at the cutoff is beyond the allowable bias.";
        }

        foreach (var group in groups.Where(group => group.Results.Count >= ResultGroup.MaxResults))
        {
            yield return $"Only the latest {ResultGroup.MaxResults} results of {group.Name} are used.";
        }
    }

    // The interval is that of one result for each patient, so repeats do not narrow it.
    private Estimate Positivity(ResultGroup group)
    {
        var sided = group.Results.Where(result => result.IsPositive(positiveSide) is not null).ToList();
        var share = (double)sided.Count(result => result.IsPositive(positiveSide) == true) / Math.Max(1, sided.Count);
        var patients = sided.DistinctBy(result => result.Patient).Count();
        var wilson = new Confidence(method: IntervalMethod.Wilson);
        return wilson.Proportion(share * patients, patients, "No result is positive or negative.");
    }

    private Reclassified? Reclassify(ResultGroup group, Correction? correction)
    {
        if (correction is null || positiveSide is null)
        {
            return null;
        }

        bool? SideWithoutBias(Measured result) =>
            (result with { Value = correction.Mend(result.Value.GetValueOrDefault()) }).IsPositive(positiveSide);

        var exact = group.Numbers.Where(result => result.Kind == ResultKind.Number).ToList();
        var moved = exact.FindAll(result => SideWithoutBias(result) != result.IsPositive(positiveSide));
        var toPositive = moved.Count(result => SideWithoutBias(result) == true);
        return new(moved.Count, toPositive, moved.Count - toPositive, exact.Count);
    }
}
