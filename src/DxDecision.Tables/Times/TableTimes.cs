using System.Globalization;
using System.Text.RegularExpressions;
using DxDecision.Core;
using DxDecision.Core.Facts;

namespace DxDecision.Tables.Times;

/// <summary>
/// Reads one column's dates and times. <see cref="Learn"/> from every cell first: any of them may prove whether
/// 04/03/2026 is in March or in April.
/// </summary>
/// <param name="format">A .NET date format that the user gave.</param>
/// <param name="zone">The zone of times that state none; null for UTC.</param>
internal sealed partial class TableTimes(string? format, TimeZoneInfo? zone)
{
    private const int MostDaysKept = 50_000;
    private const int DaysFrom1900To1904 = 1_462;
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;
    private static readonly string[] Compact = ["yyyyMMddHHmm", "yyyyMMddHHmmss"];
    private readonly Dictionary<string, DayText> days = [];

    // The first cell of each kind.
    private Example? dayFirst;
    private Example? monthFirst;
    private Example? eitherWay;

    /// <inheritdoc cref="TableLayout.CountsFrom1904"/>
    public bool CountsFrom1904 { get; init; }

    /// <summary>Days between which all that it has learnt from must lie, in whichever order they are read.</summary>
    public (DateTime First, DateTime Last)? Span { get; private set; }

    /// <summary>Why the column cannot be read safely, and the line that shows it; null when it can.</summary>
    public (int Line, string Message)? Doubt =>
        (format, dayFirst, monthFirst, eitherWay) switch
        {
            (['d', ..], _, { } month, _) => AgainstFormat(month, "month"),
            (['M', ..], { } day, _, _) => AgainstFormat(day, "day"),
            (null, { } day, { } month, _) => (
                month.Line,
                $"{Problem.Quote(month.Text)} has the month first, "
                    + $"but {Problem.Quote(day.Text)} on line {day.Line} has the day first. "
                    + "Give the right form with --date-format."
            ),
            (null, null, null, { } either) => (
                either.Line,
                $"{Problem.Quote(either.Text)} may have the day or the month first. "
                    + "Say which with --date-format dd/MM/yyyy or --date-format MM/dd/yyyy."
            ),
            _ => null,
        };

    public void Learn(Cell cell, int line)
    {
        if (AsWhole(cell) is { } whole)
        {
            Widen(whole.Local);
            return;
        }

        var (day, _) = Split(cell.Text);
        Widen(day.DayFirst);
        Widen(day.MonthFirst);
        switch (day)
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
    /// <param name="clock">From a column of its own. It stands in place of any time that the cell has.</param>
    public FactTime? Read(Cell cell, Clock? clock = null)
    {
        var written = AsWhole(cell) ?? AsDayAndClock(cell.Text);
        if (written is not { Local.Year: >= 1800 and <= 2999 })
        {
            return null;
        }

        written = clock is null ? written : new(written.Local.Date + clock.Time, HasClock: true, clock.Offset);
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
            : $"{Problem.Quote(cell.Text)} is not a date of the form {format}. Give its form with --date-format.";

    private static Written? AsCompact(string text) =>
        text.Length is 12 or 14 && DateTime.TryParseExact(text, Compact, Invariant, DateTimeStyles.None, out var time)
            ? new(time, HasClock: true)
            : null;

    private (int Line, string Message) AgainstFormat(Example example, string first) =>
        (
            example.Line,
            $"{Problem.Quote(example.Text)} has the {first} first, which {format} has not. Give the right form with --date-format."
        );

    private void Widen(DateTime? day)
    {
        if (day is { Year: >= 1800 and <= 2999 } known)
        {
            var (first, last) = Span ?? (known, known);
            Span = (known < first ? known : first, known > last ? known : last);
        }
    }

    private Written? AsWhole(Cell cell) => AsFormatted(cell.Text) ?? AsSerial(cell) ?? AsCompact(cell.Text);

    // Days since the end of 1899, as a spreadsheet shows a date that lost its format. Five digits span 1927 to 2173.
    private Written? AsSerial(Cell cell)
    {
        if (!Serial().IsMatch(cell.Text))
        {
            return null;
        }

        var count = double.Parse(cell.Text.Replace(',', '.'), Invariant);
        var start = DateTime.FromOADate(cell.IsTyped && CountsFrom1904 ? DaysFrom1900To1904 : 0);
        return new(start.AddSeconds(Math.Round(count * TimeSpan.SecondsPerDay)), HasClock: !double.IsInteger(count));
    }

    private Written? AsFormatted(string text)
    {
        try
        {
            if (
                format is null
                || !DateTimeOffset.TryParseExact(text, format, Invariant, DateTimeStyles.AssumeUniversal, out var time)
            )
            {
                return null;
            }

            var hasZone = format.AsSpan().ContainsAny("zKZ");
            return new(time.DateTime, HasClock: format.AsSpan().ContainsAny("Hh"), hasZone ? time.Offset : null);
        }
        catch (FormatException)
        {
            throw new UsageException(
                $"{Problem.Quote(format)} is no form of a date. Give one such as dd/MM/yyyy with --date-format."
            );
        }
    }

    private Written? AsDayAndClock(string text)
    {
        var (day, clock) = Split(text);

        // A format also stands for its order, since spreadsheets drop leading zeros and seconds.
        var date = format switch
        {
            null => monthFirst is null ? day.DayFirst : day.MonthFirst,
            ['d', ..] => day.DayFirst,
            ['M', ..] => day.MonthFirst,
            _ => day.DayFirst == day.MonthFirst ? day.DayFirst : null,
        };
        return date is null
            ? null
            : new(date.Value.Date + (clock?.Time ?? TimeSpan.Zero), clock is not null, clock?.Offset);
    }

    // The year of "14 Mar 2026" looks like a time too, so what comes before a time must be a whole day.
    private (DayText Day, Clock? Clock) Split(string text)
    {
        var parts = DayAndClock().Match(text);
        return
            parts.Success
            && DayOf(parts.Groups["day"].Value) is { IsDay: true } day
            && Clock.Of(parts.Groups) is { } clock
            ? (day, clock)
            : (DayOf(text), null);
    }

    private DayText DayOf(string text)
    {
        if (!days.TryGetValue(text, out var day))
        {
            day = AsFormatted(text) is { } given ? new(given.Local, given.Local) : DayText.Of(text);
            if (days.Count < MostDaysKept)
            {
                days[text] = day;
            }
        }

        return day;
    }

    [GeneratedRegex(@"^(?<day>[^:]{6,40}?)(T|[\s,:_]+)" + Clock.Pattern + "$", Clock.Options)]
    private static partial Regex DayAndClock();

    [GeneratedRegex(@"^[1-9][0-9]{4}([.,][0-9]+)?$")]
    private static partial Regex Serial();

    private sealed record Example(int Line, string Text);

    private sealed record Written(DateTime Local, bool HasClock, TimeSpan? Offset = null);
}
