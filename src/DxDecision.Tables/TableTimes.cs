using System.Globalization;
using System.Text.RegularExpressions;
using DxDecision.Core.Facts;

namespace DxDecision.Tables;

/// <summary>
/// Reads one column's dates and times. <see cref="Learn"/> from every cell first: any of them may prove whether
/// 04/03/2026 is in March or in April.
/// </summary>
/// <param name="format">A .NET date format that the user gave.</param>
/// <param name="zone">The zone of times that state none; null for UTC.</param>
internal sealed partial class TableTimes(string? format, TimeZoneInfo? zone)
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;
    private static readonly string[] DayFirst = ["d M yyyy", "d M yy"];
    private static readonly string[] MonthFirst = ["M d yyyy", "M d yy"];
    private static readonly string[] Compact = ["yyyyMMddHHmm", "yyyyMMddHHmmss"];
    private static readonly string[] Unmistakable =
    [
        "yyyy M d",
        "yyyyMMdd",
        "d MMM yyyy",
        "d MMMM yyyy",
        "d MMM yy",
        "ddMMMyyyy",
        "MMM d yyyy",
        "MMMM d yyyy",
        "yyyy MMM d",
        "ddd d MMM yyyy",
        "dddd d MMMM yyyy",
        "dddd MMMM d yyyy",
    ];

    // The first cell of each kind.
    private Example? dayFirst;
    private Example? monthFirst;
    private Example? eitherWay;

    /// <summary>Why the column cannot be read safely, and the line that shows it; null when it can.</summary>
    public (int Line, string Message)? Doubt =>
        (dayFirst, monthFirst, eitherWay) switch
        {
            ({ } day, { } month, _) => (
                month.Line,
                $"{Problem.Quote(month.Text)} has the month first, "
                    + $"but {Problem.Quote(day.Text)} on line {day.Line} has the day first. "
                    + "Give the right form with --date-format."
            ),
            (null, null, { } either) => (
                either.Line,
                $"{Problem.Quote(either.Text)} may have the day or the month first. "
                    + "Say which with --date-format dd/MM/yyyy or --date-format MM/dd/yyyy."
            ),
            _ => null,
        };

    public void Learn(Cell cell, int line)
    {
        if (format is not null || DayPart(Shape().Match(cell.Text)) is not { } day)
        {
            return;
        }

        switch (Parse(day, DayFirst), Parse(day, MonthFirst))
        {
            case (not null, null):
                dayFirst ??= new(line, cell.Text);
                break;
            case (null, not null):
                monthFirst ??= new(line, cell.Text);
                break;
            case var (one, other) when one != other:
                eitherWay ??= new(line, cell.Text);
                break;
        }
    }

    /// <summary>Null when the cell holds no full date from 1800 to 2999.</summary>
    public FactTime? Read(Cell cell)
    {
        var written = AsFormatted(cell.Text) ?? AsSerial(cell.Text) ?? AsCompact(cell.Text) ?? AsDayAndClock(cell.Text);
        if (written is not { Local.Year: >= 1800 and <= 2999 })
        {
            return null;
        }

        if (written.Offset is not { } offset)
        {
            var local = new DateTimeOffset(written.Local, zone?.GetUtcOffset(written.Local) ?? TimeSpan.Zero);
            return new(local, written.HasClock ? TimePrecision.Instant : TimePrecision.Day);
        }

        var stated = new DateTimeOffset(written.Local, offset);
        return new(zone is null ? stated : TimeZoneInfo.ConvertTime(stated, zone));
    }

    public string WhyUnreadable(Cell cell) =>
        format is null
            ? $"{Problem.Quote(cell.Text)} is not a date such as 2026-03-04 or 2026-03-04 08:30. "
                + "Give its form with --date-format."
            : $"{Problem.Quote(cell.Text)} is not a date of the form {format}.";

    private static DateTime? Parse(string text, string[] formats) =>
        DateTime.TryParseExact(text, formats, Invariant, DateTimeStyles.None, out var time) ? time : null;

    private static string? DayPart(Match shape) =>
        shape.Success ? Separators().Replace(shape.Groups["day"].Value, " ").Trim() : null;

    // Days since the end of 1899, as a spreadsheet shows a date that lost its format. Five digits span 1927 to 2173.
    private static Written? AsSerial(string text)
    {
        if (!Serial().IsMatch(text))
        {
            return null;
        }

        var days = double.Parse(text.Replace(',', '.'), Invariant);
        var seconds = Math.Round(days * TimeSpan.SecondsPerDay);
        return new(DateTime.FromOADate(0).AddSeconds(seconds), HasClock: !double.IsInteger(days));
    }

    private static Written? AsCompact(string text) =>
        Parse(text, Compact) is { } time ? new(time, HasClock: true) : null;

    private static TimeSpan? Clock(GroupCollection parts)
    {
        var hour = Number(parts["hour"]);
        var minute = Number(parts["minute"]);
        var second = Number(parts["second"]);
        var half = parts["half"];
        if (hour > (half.Success ? 12 : 23))
        {
            return null;
        }

        if (half.Success)
        {
            hour = (hour % 12) + (half.Value is "p" or "P" ? 12 : 0);
        }

        var microseconds = int.Parse(parts["fraction"].Value.PadRight(6, '0').AsSpan(0, 6), Invariant);
        return new TimeSpan(0, hour, minute, second, 0, microseconds);
    }

    private static TimeSpan? Offset(GroupCollection parts)
    {
        var size = new TimeSpan(Number(parts["zoneHour"]), Number(parts["zoneMinute"]), 0);
        var offset = parts["zone"].Value.StartsWith('-') ? -size : size;
        return parts["zone"].Success ? offset : null;
    }

    private static int Number(Group digits) => digits.Success ? int.Parse(digits.ValueSpan, Invariant) : 0;

    private Written? AsFormatted(string text)
    {
        if (!DateTimeOffset.TryParseExact(text, format, Invariant, DateTimeStyles.AssumeUniversal, out var time))
        {
            return null;
        }

        var hasZone = format.AsSpan().ContainsAny("zKZ");
        return new(time.DateTime, HasClock: format.AsSpan().ContainsAny("Hh"), hasZone ? time.Offset : null);
    }

    private Written? AsDayAndClock(string text)
    {
        var shape = Shape().Match(text);
        if (DayPart(shape) is not { } day || Clock(shape.Groups) is not { } clock)
        {
            return null;
        }

        var date = AsFormatted(shape.Groups["day"].Value)?.Local ?? Parse(day, Unmistakable) ?? InKnownOrder(day);
        var offset = Offset(shape.Groups);
        if (date is null || offset?.Duration() > TimeSpan.FromHours(14))
        {
            return null;
        }

        return new(date.Value.Date + clock, shape.Groups["hour"].Success, offset);
    }

    // A format also stands for its order, since spreadsheets drop leading zeros and seconds.
    private DateTime? InKnownOrder(string day) =>
        format switch
        {
            null => Parse(day, monthFirst is null ? DayFirst : MonthFirst),
            ['d', ..] => Parse(day, DayFirst),
            ['M', ..] => Parse(day, MonthFirst),
            _ => null,
        };

    [GeneratedRegex(
        """
            ^(?<day>[^:]{6,40}?)
            ((T|[\s,:_]+)(?<hour>[0-9]{1,2}):(?<minute>[0-5][0-9])(:(?<second>[0-5][0-9])([.,](?<fraction>[0-9]+))?)?
            (\s*(?<half>[ap])\.?m\.?)?
            \s*(?<zone>Z|UTC|GMT|[+-](?<zoneHour>[0-9]{2})(:?(?<zoneMinute>[0-5][0-9]))?)?)?$
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Shape();

    [GeneratedRegex(@"[\s,./-]+")]
    private static partial Regex Separators();

    [GeneratedRegex(@"^[1-9][0-9]{4}([.,][0-9]+)?$")]
    private static partial Regex Serial();

    private sealed record Example(int Line, string Text);

    private sealed record Written(DateTime Local, bool HasClock, TimeSpan? Offset = null);
}
