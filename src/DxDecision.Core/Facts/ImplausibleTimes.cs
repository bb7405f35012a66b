namespace DxDecision.Core.Facts;

/// <summary>Finds results and estimates whose time cannot be true.</summary>
public static class ImplausibleTimes
{
    private const int FirstYear = 1950;

    // Enough for any zone, and for a clock that runs ahead.
    private static readonly TimeSpan AheadOfReceipt = TimeSpan.FromDays(2);

    // A stored fact knows only when its first version came, and that may have been an order for months ahead.
    private static readonly TimeSpan AheadOfFirstReceipt = TimeSpan.FromDays(366);

    /// <summary>It lies too far after its receipt to be true.</summary>
    public static bool IsAhead(FactTime? time, DateTimeOffset received) => time?.Start > received + AheadOfReceipt;

    /// <summary>The fact, with a problem if its time is impossible for one that has just come.</summary>
    public static Fact OnReceipt(Fact fact, DateTimeOffset received) => Checked(fact, received + AheadOfReceipt);

    /// <summary>
    /// A stored fact as a record holds it. One with an impossible time is placed at its receipt, where it can hold a
    /// rule-out, and neither heads every list nor reorders the lots.
    /// </summary>
    internal static Fact InRecord(Fact stored)
    {
        var isStored = stored.Origin.Arrival > 0;
        var fact = isStored ? Checked(stored, stored.Origin.FirstReceived + AheadOfFirstReceipt) : stored;
        return fact.Problem?.Reason == Reasons.TimeImplausible ? fact with { Time = null } : fact;
    }

    private static Fact Checked(Fact fact, DateTimeOffset latest)
    {
        if (fact is not ((ObservationFact or EstimateFact) and { Problem: null, Time: { } time }))
        {
            return fact;
        }

        var why = time.Start.Year < FirstYear ? $"before {FirstYear}" : "more than two days after it came";
        return time.Start.Year >= FirstYear && time.Start <= latest
            ? fact
            : fact with
            {
                Problem = new(Reasons.TimeImplausible, $"It is dated {Wording.Day(time.Day)}, {why}."),
            };
    }
}
