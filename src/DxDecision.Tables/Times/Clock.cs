using System.Globalization;
using System.Text.RegularExpressions;

namespace DxDecision.Tables.Times;

/// <summary>A time of day, and its offset from UTC if it states one.</summary>
internal sealed partial record Clock(TimeSpan Time, TimeSpan? Offset = null)
{
    /// <summary>08:30, 08.30, 08h30 or 0830; then perhaps seconds, AM or PM, and a zone.</summary>
    public const string Pattern = """
        (
            (?<hour>[0-9]{1,2})(:|\.|\s?h\s?)(?<minute>[0-5][0-9])([:.](?<second>[0-5][0-9])([.,](?<fraction>[0-9]+))?)?
            | (?<hour>[0-9]{1,2})(?<minute>[0-5][0-9])(?<second>[0-5][0-9])?
        )
        (\s*((?<half>[ap])\.?m\.?|h|hrs?|uhr))?
        \s*(?<zone>Z|UTC|GMT|[+-](?<zoneHour>[0-9]{2})(:?(?<zoneMinute>[0-5][0-9]))?)?
        """;

    public const RegexOptions Options =
        RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture;

    /// <summary>Null unless the text is a time of day, and nothing else.</summary>
    public static Clock? Of(string text) => Whole().Match(text) is { Success: true } match ? Of(match.Groups) : null;

    /// <summary>Null for an hour or an offset that no clock shows. 24:00 is the end of its day.</summary>
    /// <param name="parts">Of a match that holds <see cref="Pattern"/>.</param>
    public static Clock? Of(GroupCollection parts)
    {
        var hour = Number(parts["hour"]);
        var half = parts["half"];
        var offset = new TimeSpan(Number(parts["zoneHour"]), Number(parts["zoneMinute"]), 0);
        if ((half.Success && hour > 12) || offset > TimeSpan.FromHours(14))
        {
            return null;
        }

        if (half.Success)
        {
            hour = (hour % 12) + (half.Value is "p" or "P" ? 12 : 0);
        }

        var microseconds = int.Parse(
            parts["fraction"].Value.PadRight(6, '0').AsSpan(0, 6),
            CultureInfo.InvariantCulture
        );
        var time = new TimeSpan(0, hour, Number(parts["minute"]), Number(parts["second"]), 0, microseconds);
        var signed = parts["zone"].Value.StartsWith('-') ? -offset : offset;
        return time <= TimeSpan.FromDays(1) ? new(time, parts["zone"].Success ? signed : null) : null;
    }

    private static int Number(Group digits) =>
        digits.Success ? int.Parse(digits.ValueSpan, CultureInfo.InvariantCulture) : 0;

    [GeneratedRegex($"^{Pattern}$", Options)]
    private static partial Regex Whole();
}
