using DxDecision.Core.Assessments;

namespace DxDecision.Core.Drift;

/// <summary>Says which faults an assay's charts would show, so that "watched" claims no more than that.</summary>
public static class WatchCover
{
    private const int FewestForSpread = 50;

    /// <param name="signals">Those whose charts have a baseline.</param>
    /// <param name="spread">One standard deviation of the values, in the unit; null for answers.</param>
    /// <param name="runLength">See <see cref="DriftSettings.RunLength"/>.</param>
    public static string Words(IReadOnlyCollection<DriftSignal> signals, double? spread, string? unit, double runLength)
    {
        // A chart gathers half the square of its shift with each independent result.
        string Shift(double size)
        {
            var results = ControlLimits.Normal(size, runLength * ValueMonitor.ValueMargin) / (size * size / 2);
            var amount =
                spread > 0 ? $"{Explainer.Figure(Rounded(size * spread.Value))} {unit}".TrimEnd() : $"{size} SD";
            return $"{amount} after about {Rounded(results):N0} patients";
        }

        string? If(DriftSignal signal, string words) => signals.Contains(signal) ? words : null;

        string?[] kinds =
        [
            If(DriftSignal.Values, $"a shift of {Shift(ValueStep.Shifts[^1])}, or of {Shift(ValueStep.Shifts[^2])}"),
            If(DriftSignal.Positivity, "twice or half the odds of a positive"),
            If(DriftSignal.Spread, "much more scatter"),
            If(
                DriftSignal.Shape,
                $"a stuck value, a ceiling, a floor or a flattened range, on an analyser that has given {ShapeModel.Needed} results"
            ),
            If(DriftSignal.Unusable, "four times the odds of an unusable result"),
        ];
        return $"The charts show {string.Join("; ", kinds.OfType<string>())}. A smaller or shorter fault may pass.";
    }

    /// <summary>For a past time, from its own results, so that it reads the same later.</summary>
    public static string Of(Pathways.WatchedAssay assay, IReadOnlyList<Measured> results, DriftSettings settings)
    {
        var values = results.Select(result => result.Value).OfType<double>().ToList();
        var hasValues = values.Count > results.Count / 2;
        List<DriftSignal> signals = hasValues
            ? [DriftSignal.Values, DriftSignal.Spread, DriftSignal.Shape, DriftSignal.Unusable]
            : [DriftSignal.Unusable];
        if (results.Any(result => result.IsPositive(assay.PositiveSide) is not null))
        {
            signals.Add(DriftSignal.Positivity);
        }

        var scale = values.Count >= FewestForSpread ? NormalScale.Of(values) : null;
        var days = results.Count == 0 ? 0 : (results[^1].Time - results[0].Time).TotalDays;
        var runLength = settings.RunLength(results.Count * 365.25 / Math.Max(1, days));
        return Words(signals, (scale?.ValueAt(1) - scale?.ValueAt(-1)) / 2, assay.Unit, runLength);
    }

    // To two figures.
    private static double Rounded(double value)
    {
        var step = Math.Pow(10, Math.Floor(Math.Log10(value)) - 1);
        return Math.Round(value / step) * step;
    }
}
