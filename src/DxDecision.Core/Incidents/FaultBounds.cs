using DxDecision.Core.Pathways;

namespace DxDecision.Core.Incidents;

/// <summary>
/// What people have said of a fault, which outranks what the service estimates. What is null is left to the service, and
/// an empty name stands for any. Its JSON form is public and stored.
/// </summary>
public sealed record FaultBounds
{
    public static FaultBounds None { get; } = new();

    public DateTime? Since { get; init; }

    public DateTime? Until { get; init; }

    /// <summary>True when a person has said that it has not ended.</summary>
    public bool? GoesOn { get; init; }

    public string? Lot { get; init; }

    public string? Device { get; init; }

    public string? Site { get; init; }

    public Bias? Bias { get; init; }

    /// <summary>Something is said of which results it touched.</summary>
    internal bool PicksResults => this with { Bias = null } != None;

    /// <summary>These, with what is said now in place of what was said before.</summary>
    public FaultBounds With(FaultBounds said) =>
        new()
        {
            Since = said.Since ?? Since,
            Until = said.GoesOn == true ? null : said.Until ?? Until,
            GoesOn = said.Until is null ? said.GoesOn ?? GoesOn : null,
            Lot = said.Lot ?? Lot,
            Device = said.Device ?? Device,
            Site = said.Site ?? Site,
            Bias = said.Bias ?? Bias,
        };

    /// <summary>A start moves only the first of some periods, and an end only the last. What lies outside is dropped.</summary>
    internal IEnumerable<FaultPeriod> Move(List<FaultPeriod> periods)
    {
        var inside = periods.FindAll(period => !(period.Until < Since) && !(period.Since > Until));
        inside = inside.Count > 0 ? inside : [periods.Aggregate((sum, other) => sum.Joined(other))];
        var first = inside.MinBy(period => period.Since);
        var last = inside.MaxBy(period => period.Until ?? DateTime.MaxValue);
        foreach (var period in inside)
        {
            var own = this with
            {
                Since = period == first || period.Since < Since ? Since : null,
                Until = period == last || !(period.Until <= Until) ? Until : null,
                GoesOn = period == last ? GoesOn : null,
            };
            yield return own.Move(period);
        }
    }

    /// <summary>An estimated period, moved as people have said.</summary>
    internal FaultPeriod Move(FaultPeriod period)
    {
        static string? Name(string? said, string? estimated) => said is "" ? null : said ?? estimated;

        var lot = Name(Lot, period.Lot);
        var until = GoesOn == true ? null : Until ?? period.Until;

        // Another lot has another time, of which the estimate says nothing.
        var isOtherLot = lot is not null && period.Lot is not null && lot != period.Lot;
        var endsBeforeStart = Until is null && until < Since;
        return period with
        {
            Lot = lot,
            Device = Name(Device, period.Device),
            Site = Name(Site, period.Site),
            Since = Since ?? (Until < period.Since ? Until.Value : period.Since),
            Until = endsBeforeStart || (isOtherLot && Until is null) ? null : until,
            FromFirstResult = Since is null && (isOtherLot || (period.FromFirstResult && lot == period.Lot)),
            Began = Since is null && !isOtherLot ? period.Began : null,
            Ended = Until is null && GoesOn is null && !isOtherLot && !endsBeforeStart ? period.Ended : null,
        };
    }
}
