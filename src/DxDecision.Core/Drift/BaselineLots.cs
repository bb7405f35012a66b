namespace DxDecision.Core.Drift;

/// <summary>Compares the lots of a first baseline, which would otherwise learn a bad one as normal.</summary>
internal static class BaselineLots
{
    private const int FewestInLot = 30;

    // In standard deviations, and in standard errors.
    private const double LeastStep = 0.5;
    private const double Clear = 5;

    /// <summary>The largest clear step from one lot to the next on one analyser; null if there is none.</summary>
    public static DriftFinding? Step(
        List<ValueSample> baseline,
        ValueModel model,
        Pathways.Bias? allowable,
        DateTimeOffset now
    )
    {
        var steps =
            from analyser in baseline
                .Where(sample => sample.Lot is not null)
                .GroupBy(sample => sample.Traits[(int)Trait.Device])
            let lots = analyser
                .GroupBy(sample => sample.Lot)
                .Where(lot => lot.Count() >= FewestInLot)
                .Select(lot => lot.ToList())
                .ToList()
            from pair in lots.Zip(lots.Skip(1))
            select Between(pair.First, pair.Second, model, allowable, now);
        return steps.OfType<DriftFinding>().MaxBy(step => Math.Abs(step.Shift.GetValueOrDefault()));
    }

    private static DriftFinding? Between(
        List<ValueSample> earlier,
        List<ValueSample> later,
        ValueModel model,
        Pathways.Bias? allowable,
        DateTimeOffset now
    )
    {
        // The case mix has been fitted to these very results, and may have taken the step for an effect of the day.
        double Level(List<ValueSample> lot) => lot.Average(sample => model.Scale!.ScoreOf(sample.Value));
        static double Median(List<ValueSample> lot) =>
            lot.Select(sample => sample.Value).Order().ElementAt(lot.Count / 2);

        var step = Level(later) - Level(earlier);
        var error = Math.Sqrt((1.0 / earlier.Count) + (1.0 / later.Count));
        var (before, after) = (Median(earlier), Median(later));
        if (Math.Abs(step) < Math.Max(LeastStep, Clear * error) || Math.Abs(after - before) <= allowable?.At(before))
        {
            return null;
        }

        var trend = step > 0 ? Trend.Rising : Trend.Falling;
        return new(
            DriftSignal.LotStep,
            trend,
            new(later[0].Lot, null),
            later[0].Time,
            now,
            null,
            later.Count,
            before,
            after,
            step
        )
        {
            Detail = $"lot {earlier[0].Lot}",
        };
    }
}
