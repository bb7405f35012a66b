using System.Text.Json.Serialization;

namespace DxDecision.Core.Incidents;

/// <summary>One stretch of an assay's results that a fault touched. Its JSON form is public and stored; times are UTC.</summary>
public sealed record FaultPeriod
{
    public string? Lot { get; init; }

    public string? Device { get; init; }

    public string? Site { get; init; }

    /// <summary>The earliest likely start.</summary>
    public required DateTime Since { get; init; }

    /// <summary>The latest likely end; null while the fault may be going on.</summary>
    public DateTime? Until { get; init; }

    /// <summary>The fault may have begun with its lot, so even a result from before <see cref="Since"/> is doubted.</summary>
    public bool FromFirstResult { get; init; }

    /// <summary>The likeliest start; null where the results cannot tell.</summary>
    public DateTime? Began { get; init; }

    public DateTime? Ended { get; init; }

    /// <summary>Only a shift is known of, so a value without the bias can be trusted.</summary>
    public bool IsShift { get; init; }

    /// <summary>Null when the results allow no estimate.</summary>
    public FaultSize? Bias { get; init; }

    /// <summary>Where it spans several lots, the bias of each that shows one by itself.</summary>
    public IReadOnlyDictionary<string, FaultSize>? BiasByLot { get; init; }

    /// <summary>Its bias is shown to lie within the allowable one, so it recalls and warns nobody.</summary>
    public bool Tolerable { get; init; }

    [JsonIgnore]
    public Doubt Doubt => new(Lot, Device, Site, FromFirstResult ? null : Since, Until);

    /// <summary>Such as "lot B on device two".</summary>
    [JsonIgnore]
    public string Where
    {
        get
        {
            string?[] equipment = [Lot is null ? null : $"lot {Lot}", Device is null ? null : $"device {Device}"];
            var named = string.Join(" on ", equipment.OfType<string>());
            return (named, Site) switch
            {
                ("", null) => "the assay as a whole",
                ("", _) => $"site {Site}",
                (_, null) => named,
                _ => $"{named} at {Site}",
            };
        }
    }

    /// <summary>A result outside the likeliest start and end is listed only to be safe.</summary>
    public bool IsMargin(DateTime time) => time < Began || time > Ended;

    internal bool IsLikeliest(Drift.Measured result) => Doubt.Covers(result) && !IsMargin(result.Time.UtcDateTime);

    /// <summary>One lot's own bias if it has one, since one for all would understate the worst lot's.</summary>
    public FaultSize? BiasOf(string? lot) =>
        (lot is null ? null : BiasByLot?.GetValueOrDefault(lot)) ?? (Bias is { IsShown: true } ? Bias : null);

    internal bool Joins(FaultPeriod other) =>
        (Lot, Device, Site) == (other.Lot, other.Device, other.Site)
        && !(Until < other.Since)
        && !(other.Until < Since);

    /// <summary>From the start of the earlier to the end of the later, with no size yet.</summary>
    internal FaultPeriod Joined(FaultPeriod other) =>
        new()
        {
            Lot = Lot == other.Lot ? Lot : null,
            Device = Device == other.Device ? Device : null,
            Site = Site == other.Site ? Site : null,
            Since = Since < other.Since ? Since : other.Since,
            Until = Later(Until, other.Until),
            FromFirstResult = (FromFirstResult || other.FromFirstResult) && Lot == other.Lot,
            Began = Began is null || other.Began is null ? null : new[] { Began, other.Began }.Min(),
            Ended = Later(Ended, other.Ended),
            IsShift = IsShift && other.IsShift,
        };

    private static DateTime? Later(DateTime? one, DateTime? other) =>
        one is null || other is null ? null : new[] { one, other }.Max();
}

/// <summary>What an incident's alarms, its results and people's word make of its fault. It can be worked out again.</summary>
/// <param name="Periods">At least one. The first says most about the cause.</param>
/// <param name="Basis">Stands for the alarms and the bounds that it was worked out from.</param>
public sealed record FaultEstimate(IReadOnlyList<FaultPeriod> Periods, string Basis)
{
    /// <summary>How strongly the values show the fault, as a log-likelihood ratio.</summary>
    public double Evidence { get; init; }

    /// <summary>The values once showed it, and corrections have since removed that.</summary>
    public bool HasFaded { get; init; }

    /// <summary>The time of the last result that was read.</summary>
    public DateTime? AsOf { get; init; }

    /// <summary>How many were read from its last period's start on.</summary>
    public int Results { get; init; }

    /// <summary>No result lies in its periods.</summary>
    public bool IsEmpty { get; init; }

    /// <summary>It read as many as it can, so later results cannot change it.</summary>
    public bool IsFull { get; init; }
}
