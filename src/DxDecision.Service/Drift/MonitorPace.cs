namespace DxDecision.Service.Drift;

/// <summary>How long the monitor rests after a step, so that its replays cannot crowd out intake.</summary>
internal static class MonitorPace
{
    private const int RestPerWork = 3;
    private const double FloodPerSecond = 1_000;
    private static readonly TimeSpan LongestRest = TimeSpan.FromSeconds(2);

    // A visit costs much the same for one new result as for a hundred, so fewer visits leave a flood more time.
    private static readonly TimeSpan LongestRestInFlood = TimeSpan.FromSeconds(10);

    /// <param name="intakePerSecond">How many entries are being taken in just now.</param>
    public static TimeSpan RestAfter(TimeSpan step, double intakePerSecond)
    {
        var isFlood = intakePerSecond >= FloodPerSecond;
        var longest = isFlood ? LongestRestInFlood : LongestRest;
        var usual = Math.Min(RestPerWork * step.TotalSeconds, longest.TotalSeconds);

        // A long step, such as the replay of years of history, is followed by a rest in proportion.
        var least = isFlood ? step.TotalSeconds : step.TotalSeconds / 2;
        return TimeSpan.FromSeconds(Math.Max(usual, least));
    }
}
