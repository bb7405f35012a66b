using DxDecision.Core.Facts;

namespace DxDecision.Tables.Times;

/// <summary>Reads when samples were taken, from one column or from a date and a time of day in two.</summary>
internal sealed class SampleTimes(TableTimes dates)
{
    private readonly ClockColumn clocks = new();

    public TableTimes Dates => dates;

    /// <param name="date">Empty for a table without such a column.</param>
    public void Learn(Cell date, Cell time, int line)
    {
        if (IsInTwo(date, time))
        {
            clocks.Learn(time);
            dates.Learn(date, line);
        }
        else
        {
            dates.Learn(time, line);
        }
    }

    /// <summary>The time, or why there is none.</summary>
    public (FactTime? Time, string? Flaw) Read(Cell date, Cell time)
    {
        // Beside a date, the other column may hold a whole date and time of its own.
        if (!IsInTwo(date, time) && (date.IsMissing || dates.Read(time) is not null))
        {
            return InOne(time);
        }

        var clock = time.IsMissing ? null : clocks.Read(time);
        if (clock is null && !time.IsMissing)
        {
            return (null, $"{Problem.Quote(time.Text)} is not a time of day such as 08:30.");
        }

        return dates.Read(date, clock) is { } joined ? (joined, null) : (null, dates.WhyUnreadable(date));
    }

    private static bool IsInTwo(Cell date, Cell time) =>
        !date.IsMissing && (time.IsMissing || ClockColumn.MayHold(time.Text));

    private (FactTime? Time, string? Flaw) InOne(Cell time) =>
        dates.Read(time) switch
        {
            _ when time.IsMissing => (null, "The row has no time."),
            null or { Start.Year: <= 1904 } when ClockColumn.MayHold(time.Text) => (
                null,
                "The row has a time of day, but no date. Name the column of dates with --date."
            ),
            null => (null, dates.WhyUnreadable(time)),
            var read => (read, null),
        };
}
