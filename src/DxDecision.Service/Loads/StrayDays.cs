namespace DxDecision.Service.Loads;

/// <summary>A few rows that lie long before the rest of their table, as 1 January 1970 does for "no date".</summary>
internal sealed record StrayDays(int Rows, DateOnly Last)
{
    private const int LongestUsualGap = 366;
    private const double LargestShare = 0.1;

    /// <param name="days">The number of rows on each day.</param>
    /// <returns>Null if there are none.</returns>
    public static StrayDays? Of(SortedDictionary<DateOnly, int> days)
    {
        var most = days.Values.Sum() * LargestShare;
        var rows = 0;
        StrayDays? found = null;
        foreach (var (day, next) in days.Keys.Zip(days.Keys.Skip(1)))
        {
            rows += days[day];
            if (rows <= most && next.DayNumber - day.DayNumber > LongestUsualGap)
            {
                found = new(rows, day);
            }
        }

        return found;
    }
}
