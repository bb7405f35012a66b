using System.Text.Json.Serialization;

namespace DxDecision.Core.Facts;

/// <summary>The numbers are stored.</summary>
public enum TimePrecision
{
    Instant = 0,
    Day = 1,
    Month = 2,
    Year = 3,
}

/// <summary>When something happened, as exactly as the sender said. A date covers its whole day.</summary>
public readonly record struct FactTime(DateTimeOffset Start, TimePrecision Precision = TimePrecision.Instant)
{
    /// <summary>The last instant covered.</summary>
    [JsonIgnore]
    public DateTimeOffset End =>
        Precision switch
        {
            TimePrecision.Day => Start.AddDays(1).AddTicks(-1),
            TimePrecision.Month => Start.AddMonths(1).AddTicks(-1),
            TimePrecision.Year => Start.AddYears(1).AddTicks(-1),
            _ => Start,
        };

    /// <summary>The calendar day where it happened.</summary>
    [JsonIgnore]
    public DateOnly Day => DateOnly.FromDateTime(Start.DateTime);

    /// <summary>
    /// A date has no zone of its own: beside a timed fact, it means that day where the timed fact happened.
    /// </summary>
    public FactTime Beside(FactTime other) =>
        Precision == TimePrecision.Instant
            ? this
            : this with
            {
                Start = new DateTimeOffset(Start.DateTime, other.Start.Offset),
            };
}
