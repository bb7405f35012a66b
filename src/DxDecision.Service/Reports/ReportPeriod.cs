using DxDecision.Core;
using DxDecision.Service.Common;

namespace DxDecision.Service.Reports;

/// <summary>The days of a QA report, both included, on the lab's clock.</summary>
public sealed record ReportPeriod(DateOnly First, DateOnly Last, TimeZoneInfo Zone)
{
    private const int UsualDays = 90;

    /// <summary>Null for all.</summary>
    public string? Site { get; init; }

    public string From => Wording.Day(First);

    public string To => Wording.Day(Last);

    public DateTimeOffset Start => InZone(Query.Start(From));

    public DateTimeOffset End => InZone(Query.End(To));

    /// <summary>An end that is not given is that of the last 90 days.</summary>
    public static ReportPeriod Of(string? from, string? to, DateTimeOffset now, TimeZoneInfo zone)
    {
        var today = DateOnly.FromDateTime(TimeZoneInfo.ConvertTime(now, zone).DateTime);
        var period = new ReportPeriod(
            Query.Day(from, nameof(from)) ?? today.AddDays(1 - UsualDays),
            Query.Day(to, nameof(to)) ?? today,
            zone
        );
        return period.First <= period.Last
            ? period
            : throw ApiException.BadField("to", "The period ends before it begins. Swap the two dates.");
    }

    public bool Holds(DateTimeOffset time) => time >= Start && time <= End;

    // The same time on the lab's clock.
    private DateTimeOffset InZone(DateTimeOffset? utc) =>
        utc is { Year: > 1 and < 9999 } time ? time - Zone.GetUtcOffset(time.DateTime) : utc.GetValueOrDefault();
}
