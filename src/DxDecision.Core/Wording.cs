using System.Globalization;

namespace DxDecision.Core;

/// <summary>Days and durations as sentences name them.</summary>
public static class Wording
{
    public static string Day(DateOnly day) => day.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);

    public static string Duration(TimeSpan duration)
    {
        var minutes = (long)Math.Round(duration.TotalMinutes);
        var hours = minutes / TimeSpan.MinutesPerHour;
        var rest = minutes % TimeSpan.MinutesPerHour;
        return (hours, rest) switch
        {
            (_, 0) when hours % TimeSpan.HoursPerDay == 0 => Count(hours / TimeSpan.HoursPerDay, "day"),
            (_, 0) => Count(hours, "hour"),
            (< 2, _) => Count(minutes, "minute"),
            _ => $"{Count(hours, "hour")} {Count(rest, "minute")}",
        };
    }

    /// <summary>Reads <c>45min</c>, <c>12h</c>, <c>7d</c> or <c>2w</c>, up to 36,500 days; null for anything else.</summary>
    public static TimeSpan? ReadDuration(string text)
    {
        var number = text.TrimEnd([.. "minhdw"]);
        long? minutesEach = text[number.Length..] switch
        {
            "min" => 1,
            "h" => TimeSpan.MinutesPerHour,
            "d" => TimeSpan.MinutesPerDay,
            "w" => 7 * TimeSpan.MinutesPerDay,
            _ => null,
        };
        var isCount = int.TryParse(
            number,
            NumberStyles.AllowTrailingWhite,
            CultureInfo.InvariantCulture,
            out var count
        );
        return isCount && count * minutesEach is { } minutes and <= 36_500 * TimeSpan.MinutesPerDay
            ? TimeSpan.FromMinutes(minutes)
            : null;
    }

    public static string Count(long count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");
}
