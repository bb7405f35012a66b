using DxDecision.Core.Facts;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Pathways;

/// <summary>What a reading is worth for one patient.</summary>
/// <param name="Result">Null when the reading says nothing about the cutoff.</param>
/// <param name="Level">Null when the reading is unusable.</param>
/// <param name="IsCautious">A bound spans several intervals, and the weakest of their ratios is used.</param>
internal sealed record Finding(TestResult? Result, Level? Level, Problem? Problem, bool IsCautious = false)
{
    public static Finding Of(Reading reading, Performance performance, NumberRange? age)
    {
        if (reading.Problem is { } problem)
        {
            return new(problem.Reason == Reasons.Equivocal ? TestResult.Indeterminate : null, null, problem);
        }

        if (reading.Amount is not { } amount)
        {
            var answered = reading.Answer == Answer.Positive ? TestResult.Positive : TestResult.Negative;
            return performance.HasIntervals
                ? new(
                    answered,
                    null,
                    new(Reasons.ValueUnreadable, $"The test's ratios need a number, not '{answered.Name()}'.")
                )
                : AtCutoff(answered, performance);
        }

        var cutoff =
            performance.CutoffTimesAge && age?.Low is { } years
                ? performance.Cutoff?.Map(end => end * years)
                : performance.Cutoff;
        var side = cutoff?.Holds(amount) switch
        {
            true => TestResult.Positive,
            false => TestResult.Negative,
            null => TestResult.Indeterminate,
        };
        if (performance.HasIntervals)
        {
            return InIntervals(amount, cutoff is null ? null : side, performance.Levels);
        }

        if (side == TestResult.Indeterminate)
        {
            return new(side, null, new(Reasons.BoundTooWide, $"{amount} straddles the cutoff, {cutoff}."));
        }

        return AtCutoff(side, performance);
    }

    private static Finding AtCutoff(TestResult result, Performance performance) =>
        new(result, performance.Levels[result == TestResult.Positive ? 0 : 1], null);

    private static Finding InIntervals(NumberRange amount, TestResult? side, IReadOnlyList<Level> levels)
    {
        var first = levels[0].Range.GetValueOrDefault();
        var last = levels[^1].Range.GetValueOrDefault();
        var scale = first with { High = last.High, HighIncluded = last.HighIncluded };

        // "<5" on a scale that starts at zero means "from 0 to 5".
        var within =
            amount is { Low: null } && scale.Low <= 0
                ? amount with
                {
                    Low = scale.Low,
                    LowIncluded = scale.LowIncluded,
                }
                : amount;
        if (within.IsEmpty || !scale.Contains(within))
        {
            return new(null, null, new(Reasons.ValueOutOfRange, $"{amount} is outside the test's intervals, {scale}."));
        }

        var touched = levels.Where(level => level.Range.GetValueOrDefault().Overlaps(within)).ToList();
        if (touched.Exists(level => level.Ratio.Value > 1) && touched.Exists(level => level.Ratio.Value < 1))
        {
            return new(
                side ?? TestResult.Indeterminate,
                null,
                new(Reasons.BoundTooWide, $"{amount} spans intervals that speak both for and against the disease.")
            );
        }

        var weakest = touched.MinBy(level => Math.Abs(Math.Log(level.Ratio.Value)))!;
        side ??= weakest.Ratio.Value switch
        {
            > 1 => TestResult.Positive,
            < 1 => TestResult.Negative,
            _ => TestResult.Indeterminate,
        };
        return new(side, weakest, null, IsCautious: touched.Count > 1);
    }
}
