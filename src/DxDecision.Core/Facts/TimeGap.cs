namespace DxDecision.Core.Facts;

/// <summary>The time from one fact to another, as exactly as their senders gave it.</summary>
public readonly record struct TimeGap(FactTime Earlier, FactTime Later)
{
    /// <summary>Both have a time of day.</summary>
    public bool IsExact => Earlier.Precision == TimePrecision.Instant && Later.Precision == TimePrecision.Instant;

    /// <summary>Whole calendar days, unless it <see cref="IsExact"/>.</summary>
    public TimeSpan Length =>
        IsExact ? Later.Start - Earlier.Start : TimeSpan.FromDays(Later.Day.DayNumber - Earlier.Day.DayNumber);

    /// <summary>From one draw to the next. Samples of one order share its time, so their own times tell them apart.</summary>
    public static TimeGap Between(ObservationFact earlier, ObservationFact later) =>
        earlier.Taken == later.Taken ? new(earlier.When, later.When) : new(earlier.Taken, later.Taken);

    public static decimal Minutes(TimeSpan time) => (decimal)time.Ticks / TimeSpan.TicksPerMinute;

    /// <summary>
    /// Whether it surely lies in a range of minutes. Against whole days, dates are counted by the calendar. Against
    /// anything finer, a date stands for any time of its day.
    /// </summary>
    public bool IsWithin(NumberRange minutes)
    {
        static bool IsWholeDays(decimal? end) => end is null || end % TimeSpan.MinutesPerDay == 0;

        if (IsExact || (IsWholeDays(minutes.Low) && IsWholeDays(minutes.High)))
        {
            return minutes.Contains(NumberRange.Exactly(Minutes(Length)));
        }

        var earlier = Earlier.Beside(Later);
        var later = Later.Beside(Earlier);
        return minutes.Contains(
            new(Minutes(later.Start - earlier.End), true, Minutes(later.End - earlier.Start), true)
        );
    }

    public bool IsAtLeast(TimeSpan time) => IsWithin(new(Minutes(time), true, null, false));
}
