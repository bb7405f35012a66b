using static DxDecision.Core.Assessments.Explainer;

namespace DxDecision.Core.Drift;

/// <summary>What an alarm has seen, with its figures.</summary>
internal static class AlarmWords
{
    // Scores are capped against outliers, so the estimate of a shift of this many standard deviations falls short.
    private const double CappedShift = 1.2;

    public static string Summary(Alarm alarm)
    {
        var (where, baseline, estimate) = (alarm.Where, alarm.Baseline, alarm.Estimate);
        var verb = alarm.Trend == Trend.Rising ? "rose" : "fell";
        var shift = Math.Abs(alarm.Shift ?? 0);
        string Share() => Percent(Math.Round(estimate, 2));

        return alarm.Signal switch
        {
            DriftSignal.Values when shift >= CappedShift =>
                $"Values {verb} by {shift:0.0} SD or more in {where}, from a median of {Figure(baseline)} to {Figure(estimate)} or beyond.",
            DriftSignal.Values =>
                $"Values {verb} by about {shift:0.0} SD in {where}, from a median of {Figure(baseline)} to about {Figure(estimate)}.",
            DriftSignal.Spread => $"Imprecision rose in {where}: "
                + $"about {Share()} of results lie far from their expected value, against {Percent(baseline)}.",
            DriftSignal.Unusable when alarm.Ward is not null =>
                $"Haemolysed or otherwise unusable specimens rose in {where}, "
                    + $"from {Percent(Math.Round(baseline, 3))} to about {Share()}.",
            DriftSignal.Unusable => $"Invalid, equivocal or unreadable results rose in {where}, "
                + $"from {Percent(Math.Round(baseline, 3))} to about {Share()}.",
            DriftSignal.Volume =>
                $"The assay went quiet after {alarm.Since:yyyy-MM-dd HH:mm} UTC, for longer than its weekly rhythm explains.",
            DriftSignal.Shape => $"In {where}, {Of(alarm.Shape)}.",
            DriftSignal.Control => $"Controls were rejected in {where}: {alarm.Detail}.",
            DriftSignal.LotStep => $"While the baseline was being learned, the median {verb} from {Figure(baseline)} "
                + $"in {alarm.Detail} to {Figure(estimate)} in {where}. One of the two lots may be faulty.",
            DriftSignal.Positivity when alarm.Detail is { } group =>
                $"Positivity is about {Share()} in {where}, against an expected {Percent(baseline)}. "
                    + $"That is an expectation, and no earlier rate: the mix has changed, mostly in {group}.",
            _ => $"{alarm.Signal} {verb} in {where}, from {Percent(baseline)} to about {Share()}.",
        };
    }

    public static string Caution(Alarm alarm) =>
        alarm switch
        {
            { Charts: null } => "An earlier release raised this alarm, "
                + "with charts that did not allow for who is tested and who is verified. "
                + "Do not rely on its figures.",
            { Signal: DriftSignal.Volume } => "Check the analyser and its feed.",
            { Signal: DriftSignal.Control } =>
                "Control material that has spoilt can also fail. Repeat the run with fresh material.",
            { Signal: DriftSignal.LotStep } => "Nobody is recalled until you name the faulty lot on the incident.",
            { Ward: not null } =>
                "The other wards' results are sound, so look at how this one takes and sends its specimens. Nobody is recalled.",
            _ when alarm.Signal.NeedsOutcomes() =>
                "Where not every patient is verified, the estimate is that of the verified, "
                    + "and the true figure may be lower.",
            _ => "A change in the patients that the feed does not show can also move this signal.",
        };

    private static string Of(ShapeFault? shape) =>
        shape switch
        {
            ShapeFault.Stuck => "results are stuck on one value",
            ShapeFault.Ceiling => "results gather at a ceiling",
            ShapeFault.Floor => "results gather at a floor",
            ShapeFault.FewLow => "low values have become rare",
            ShapeFault.FewHigh => "high values have become rare",
            _ => "the range has flattened: both high and low values have become rare",
        };
}
