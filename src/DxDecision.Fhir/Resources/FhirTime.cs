using System.Globalization;
using System.Text.RegularExpressions;
using DxDecision.Core.Facts;
using DxDecision.Fhir.Bodies;

namespace DxDecision.Fhir.Resources;

/// <summary>Reads dates and times, also without seconds or a zone, or with an offset written <c>+0200</c>.</summary>
internal static partial class FhirTime
{
    /// <summary>
    /// A date or time, a Period (its start, else its end), or a Timing (its first event). Null when absent.
    /// </summary>
    public static FactTime? Read(Node node, TimeZoneInfo? zone)
    {
        var text = node.IsObject
            ? node["start"].Text ?? node["end"].Text ?? node["event"].Items().FirstOrDefault().Text
            : node.Text;
        return text is null
            ? null
            : Parse(text, zone)
                ?? throw new UnreadableException(
                    new Problem(
                        Reasons.TimeUnreadable,
                        $"`{node.Name}` is {Problem.Quote(text)}, not an ISO 8601 date or time from 1800 to 2999."
                    )
                );
    }

    /// <summary>For a time that only orders versions: null when absent or unreadable.</summary>
    public static DateTimeOffset? Instant(Node node, TimeZoneInfo? zone) =>
        UnreadableException.Catch((node, zone), time => Read(time.node, time.zone)).Value?.Start.ToUniversalTime();

    /// <summary>Null when the text is no date or time from 1800 to 2999.</summary>
    public static FactTime? Parse(string text, TimeZoneInfo? zone)
    {
        // Nearly every time is a whole one with its zone, which is read far faster without the pattern.
        if (
            text is [.., 'Z'] or [.., '+' or '-', _, _, ':', _, _]
            && DateTimeOffset.TryParseExact(
                text,
                "yyyy-MM-dd'T'HH:mm:ss.FFFFFFK",
                CultureInfo.InvariantCulture,
                DateTimeStyles.None,
                out var whole
            )
            && whole.Year is >= 1800 and <= 2999
        )
        {
            return new(zone is null ? whole : TimeZoneInfo.ConvertTime(whole, zone));
        }

        var parts = Pattern().Match(text).Groups;
        int Part(string name, int absent) =>
            parts[name].Success ? int.Parse(parts[name].ValueSpan, CultureInfo.InvariantCulture) : absent;

        var year = Part("year", 0);
        var month = Part("month", 1);
        var day = Part("day", 1);
        var hour = Part("hour", 0);
        var minute = Part("minute", 0);
        var second = Part("second", 0);
        var offset =
            new TimeSpan(Part("zoneHour", 0), Part("zoneMinute", 0), 0)
            * (parts["zone"].Value.StartsWith('-') ? -1 : 1);
        if (
            year is < 1800 or > 2999
            || month is < 1 or > 12
            || day < 1
            || day > DateTime.DaysInMonth(year, month)
            || hour > 23
            || minute > 59
            || second > 60
            || offset.Duration() > TimeSpan.FromHours(14)
        )
        {
            return null;
        }

        // Microseconds are as fine as PostgreSQL stores.
        var fraction = int.Parse(parts["fraction"].Value.PadRight(6, '0').AsSpan(0, 6), CultureInfo.InvariantCulture);
        var local = new DateTime(
            year,
            month,
            day,
            hour,
            minute,
            Math.Min(second, 59),
            DateTimeKind.Unspecified
        ).AddTicks(fraction * 10L);
        var precision = parts switch
        {
            _ when parts["hour"].Success => TimePrecision.Instant,
            _ when parts["day"].Success => TimePrecision.Day,
            _ when parts["month"].Success => TimePrecision.Month,
            _ => TimePrecision.Year,
        };
        if (!parts["zone"].Success)
        {
            return new(new DateTimeOffset(local, zone?.GetUtcOffset(local) ?? TimeSpan.Zero), precision);
        }

        var stated = new DateTimeOffset(local, offset);
        return new(
            zone is null || precision != TimePrecision.Instant ? stated : TimeZoneInfo.ConvertTime(stated, zone),
            precision
        );
    }

    [GeneratedRegex(
        """
            ^(?<year>[0-9]{4})(-(?<month>[0-9]{2})(-(?<day>[0-9]{2})
            ([T\ ](?<hour>[0-9]{2}):(?<minute>[0-9]{2})(:(?<second>[0-9]{2})([.,](?<fraction>[0-9]{1,12}))?)?)?
            \ ?(?<zone>Z|[+-](?<zoneHour>[0-9]{2})(:?(?<zoneMinute>[0-5][0-9]))?)?)?)?$
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Pattern();
}
