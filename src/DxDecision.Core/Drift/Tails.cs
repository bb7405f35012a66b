namespace DxDecision.Core.Drift;

/// <summary>How often an analyser's values lie below one limit or above another, and the evidence that they no longer do.</summary>
internal sealed record Tails(double Low, double High)
{
    private const double Share = 0.07;
    private const double RepeatWeight = 0.7;
    private const int MostGroups = 60;
    private const int Memory = 5_000;

    // An emptied tail keeps this much of its odds.
    private const double Left = 0.25;

    // A group's own share counts once it has about this many results.
    private const double Prior = 60;

    /// <summary>For all results, under the empty name, and for each group of them.</summary>
    public Dictionary<string, Tally> Groups { get; init; } = [];

    public static Tails Of(List<double> first)
    {
        var sorted = first.Order().ToList();
        var outer = (int)(Share * sorted.Count);
        var tails = new Tails(sorted[outer], sorted[^(outer + 1)]);
        tails.Groups[""] = new(
            sorted.Count,
            sorted.Count(value => value < tails.Low),
            sorted.Count(value => value > tails.High)
        );
        return tails;
    }

    /// <summary>That both tails have emptied, the low one, and the high one.</summary>
    public double[] Evidence(Measured result, Measured? last)
    {
        var (isLow, isHigh) = (result.Value < Low, result.Value > High);
        var groups = GroupsOf(result).Select(name => Groups.GetValueOrDefault(name)).ToList();
        var low = Chance(groups, tally => tally.Low);
        var high = Chance(groups, tally => tally.High);

        // A patient's repeats say much the same as the first result did.
        var weight = last is null ? 1 : RepeatWeight;
        return [weight * Ratio(isLow || isHigh, low + high), weight * Ratio(isLow, low), weight * Ratio(isHigh, high)];
    }

    public void Learn(Measured result)
    {
        foreach (
            var name in GroupsOf(result).Append("").Where(name => Groups.Count < MostGroups || Groups.ContainsKey(name))
        )
        {
            var (count, low, high) = Groups.GetValueOrDefault(name);
            var kept = count >= Memory ? 2 : 1;
            Groups[name] = new(
                (count / kept) + 1,
                (low / kept) + (result.Value < Low ? 1 : 0),
                (high / kept) + (result.Value > High ? 1 : 0)
            );
        }
    }

    // A morning of outpatients has few extremes, with no fault.
    private static string[] GroupsOf(Measured result)
    {
        var isWeekend = result.Time.DayOfWeek is DayOfWeek.Saturday or DayOfWeek.Sunday;
        return [$"{result.Class}\n{result.Ward}", $"{result.Time.Hour / 4} {isWeekend}"];
    }

    private static double Ratio(bool isInTail, double chance) =>
        (isInTail ? Math.Log(Left) : 0) - Math.Log(1 - chance + (chance * Left));

    // The least that any of its groups gives. Of a group that is new, little is expected.
    private double Chance(List<Tally> groups, Func<Tally, int> inTail)
    {
        var all = Groups[""];
        var usual = Math.Max(0, inTail(all) - Math.Sqrt(inTail(all))) / all.Count;
        return groups
            .Select(group => (inTail(group) + (Prior * usual / 2)) / (group.Count + (Prior / 2)))
            .Append(usual)
            .Min();
    }

    internal readonly record struct Tally(int Count, int Low, int High);
}
