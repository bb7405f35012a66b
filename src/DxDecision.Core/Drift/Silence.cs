namespace DxDecision.Core.Drift;

/// <summary>Judges an assay's silence by its own weekly rhythm, so that a weekend or a night off is none.</summary>
public static class Silence
{
    private const int HoursPerWeek = 168;
    private const int LeastResults = 100;
    private const double LeastMissed = 20;

    // In working days. An assay that rests on some days of the week rests on a holiday too.
    private const double DaysIfDaily = 0.75;
    private const double DaysIfResting = 1.5;

    /// <summary>How much history the rhythm is learned from.</summary>
    public static TimeSpan Memory { get; } = TimeSpan.FromDays(56);

    /// <summary>No silence is too long before this, so nothing needs working out until then.</summary>
    public static TimeSpan Shortest { get; } = TimeSpan.FromHours(4);

    /// <summary>
    /// When the silence after the last result becomes too long; null without a week and a hundred results to judge by.
    /// </summary>
    /// <param name="times">Of the results within <see cref="Memory"/> of the last, in order.</param>
    public static DateTimeOffset? TooLongAt(IReadOnlyList<DateTimeOffset> times)
    {
        if (times.Count < LeastResults || times[^1] - times[0] < TimeSpan.FromDays(6.5))
        {
            return null;
        }

        var rhythm = Rhythm(times);
        var perDay = rhythm.Chunk(24).Select(day => day.Sum()).ToList();
        var rests = perDay.Min() < perDay.Max() / 10;

        // A silence is measured in the results that it should have had.
        var longest = times
            .Zip(times.Skip(1))
            .Max(gap => Hours(gap.First, gap.Second).Sum(hour => rhythm[hour % HoursPerWeek]));
        var tooMany = Math.Max(
            LeastMissed,
            Math.Max(1.5 * longest, perDay.Max() * (rests ? DaysIfResting : DaysIfDaily))
        );
        var missed = 0.0;
        foreach (var hour in Hours(times[^1], times[^1] + Memory))
        {
            missed += rhythm[hour % HoursPerWeek];
            if (missed >= tooMany)
            {
                return new DateTimeOffset((hour + 1L) * TimeSpan.TicksPerHour, TimeSpan.Zero);
            }
        }

        return null;
    }

    // The usual number of results in each hour of the week.
    private static double[] Rhythm(IReadOnlyList<DateTimeOffset> times)
    {
        var weeks = Enumerable
            .Range(HourOf(times[0]), HourOf(times[^1]) - HourOf(times[0]) + 1)
            .CountBy(hour => hour % HoursPerWeek)
            .ToDictionary();
        var rhythm = new double[HoursPerWeek];
        foreach (var hour in times.Select(time => HourOf(time) % HoursPerWeek))
        {
            rhythm[hour] += 1.0 / weeks[hour];
        }

        return rhythm;
    }

    private static int HourOf(DateTimeOffset time) => (int)(time.UtcTicks / TimeSpan.TicksPerHour);

    // The whole hours that lie between two times.
    private static IEnumerable<int> Hours(DateTimeOffset after, DateTimeOffset before) =>
        Enumerable.Range(HourOf(after) + 1, Math.Max(0, HourOf(before) - HourOf(after) - 1));
}
