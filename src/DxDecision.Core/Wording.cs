using System.Globalization;

namespace DxDecision.Core;

/// <summary>Days and durations as sentences name them.</summary>
public static class Wording
{
    public static string Day(DateOnly day) => day.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);

    public static string Duration(TimeSpan duration)
    {
        var isWholeDays = duration.Ticks % TimeSpan.TicksPerDay == 0;
        return isWholeDays ? Count(duration.Days, "day") : Count((long)duration.TotalHours, "hour");
    }

    public static string Count(long count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");
}
