using MathNet.Numerics.Statistics;

namespace DxDecision.Core.Controls;

/// <summary>Gives one analyser's control results their targets, in order of time.</summary>
/// <param name="set">The lab's own, the oldest first.</param>
internal sealed class Targets(IReadOnlyList<ControlTarget> set)
{
    public const int RunsToLearn = 20;

    // A value this many robust standard deviations out would widen the limits until nothing failed.
    private const double Gross = 6;
    private const double SdPerDeviation = 1.4826;

    private readonly Dictionary<(string Level, string? Lot), List<double>> first = [];
    private readonly Dictionary<(string Level, string? Lot), ControlResult> sent = [];

    public ControlResult Give(ControlResult result)
    {
        if (result.Value is not { } value)
        {
            return result is { Answer: not null, Expected: null }
                ? result with
                {
                    Note = "Nothing says which answer is right.",
                }
                : result;
        }

        var key = (result.Level, result.ControlLot);
        var known = first[key] = first.GetValueOrDefault(key) ?? [];
        var own = set.Where(target => Fits(target, result))
            .OrderBy(target => (target.ControlLot is not null, target.Device is not null, target.Site is not null))
            .LastOrDefault();
        if (own is not null)
        {
            return result with { Target = own.Target, Sd = own.Sd, TargetFrom = TargetSource.Lab };
        }

        if (result is { Target: not null, Sd: not null })
        {
            sent[key] = sent[(result.Level, null)] = result;
            return result with { TargetFrom = TargetSource.Message };
        }

        // A repeat that is typed in has no target of its own.
        if (result is { Target: null, Sd: null } && sent.TryGetValue(key, out var earlier))
        {
            return result with { Target = earlier.Target, Sd = earlier.Sd, TargetFrom = TargetSource.Message };
        }

        if (known.Count >= RunsToLearn && Learned(known) is (var mean, > 0 and var sd))
        {
            return result with
            {
                Target = result.Target ?? mean,
                Sd = result.Sd ?? sd,
                TargetFrom = TargetSource.Learned,
            };
        }

        known.Add(value);
        return result with { Note = $"Its target is being learned: run {known.Count} of at least {RunsToLearn}." };
    }

    private static bool Fits(ControlTarget target, ControlResult result) =>
        target.Level.Equals(result.Level, StringComparison.OrdinalIgnoreCase)
        && (target.ControlLot ?? result.ControlLot) == result.ControlLot
        && (target.Device ?? result.Device) == result.Device
        && (target.Site ?? result.Site) == result.Site;

    private static (double Mean, double Sd) Learned(List<double> values)
    {
        var median = values.Median();
        var spread = SdPerDeviation * values.Select(value => Math.Abs(value - median)).Median();
        var (mean, sd) = values
            .Where(value => spread == 0 || Math.Abs(value - median) <= Gross * spread)
            .MeanStandardDeviation();
        return (Math.Round(mean, 9), Math.Round(sd, 9));
    }
}
