namespace DxDecision.Core.Facts;

/// <summary>Tells whether one patient went home between two facts.</summary>
public sealed class Visits
{
    /// <summary>Begins a <see cref="Fact.Visit"/> that is a FHIR Encounter's id.</summary>
    public const string EncounterPrefix = "Encounter/";

    // Nobody goes home and comes back within this. A new number so soon is an admission, or the lab's own.
    private static readonly TimeSpan ShortestAbsence = TimeSpan.FromHours(1);

    // Where no end is known, a stay goes on for some hours after its last fact, and for longer if it is being admitted.
    private static readonly TimeSpan UsualStay = TimeSpan.FromHours(6);
    private static readonly TimeSpan OpenStay = TimeSpan.FromHours(12);

    private readonly List<Stay> stays;

    internal Visits(IEnumerable<EncounterFact> encounters) => stays = [.. encounters.Select(StayOf)];

    /// <summary>Whether the later fact belongs to a later visit than the earlier one.</summary>
    public bool AreApart(Fact earlier, Fact later)
    {
        var isSameVisit = IsSameVisit(earlier, later);
        var from = earlier.When.Beside(later.When);
        var until = later.When.Beside(earlier.When);
        var areMinutesApart = from.Precision == TimePrecision.Instant && until.End - from.Start <= ShortestAbsence;
        if (isSameVisit == true || areMinutesApart)
        {
            return false;
        }

        if (WentHome(earlier, from, until) is { } wentHome)
        {
            return wentHome;
        }

        // With no known end, only another number parts the two.
        var isAdmitted =
            later is ObservationFact { Setting.Class: "IMP" }
            && earlier is not ObservationFact { Setting.Class: "IMP" };
        var isOpen = stays.Exists(stay => stay.Ended is null && IsSameVisit(stay.Fact, earlier) == true);
        return isSameVisit == false && until.End - from.Start > (isAdmitted || isOpen ? OpenStay : UsualStay);
    }

    private static Stay StayOf(EncounterFact encounter) =>
        encounter switch
        {
            { Time: null } => new(encounter, encounter.Began, encounter.Ended),
            { Setting: { Class: null, Ward: null } } => new(encounter, null, encounter.Time),
            _ => new(encounter, encounter.Time, null),
        };

    // Null when their names cannot be compared: each sender, and each format, has its own.
    private static bool? IsSameVisit(Fact one, Fact other)
    {
        (string? One, string? Other)[] names =
        [
            (EncounterOf(one), EncounterOf(other)),
            (NumberOf(one), NumberOf(other)),
            (one.Account, other.Account),
        ];
        var (own, others) = Array.Find(names, name => name is (not null, not null));
        if (own is null)
        {
            return null;
        }

        return own == others || one.Origin.Source == other.Origin.Source ? own == others : null;
    }

    private static string? NumberOf(Fact fact) =>
        fact.Visit?.StartsWith(EncounterPrefix, StringComparison.Ordinal) == false ? fact.Visit : null;

    private static string? EncounterOf(Fact fact) =>
        fact switch
        {
            ObservationFact { EncounterKey: { } key } => key,
            EncounterFact { Time: null } => fact.Origin.Key,
            { Visit: { } visit } when NumberOf(fact) is null => ResourceVersion.KeyOf(
                fact.Origin.Source,
                "Encounter",
                visit[EncounterPrefix.Length..]
            ),
            _ => null,
        };

    // Null when the end of the earlier fact's visit is not known.
    private bool? WentHome(Fact earlier, FactTime from, FactTime until)
    {
        bool MayBeItsOwn(Stay stay) =>
            IsSameVisit(stay.Fact, earlier) ?? (stay.Ended?.End >= from.Start && !(stay.Began?.Start > from.End));

        var ended = stays.Where(stay => stay.Ended is not null && MayBeItsOwn(stay)).ToList();
        var named = ended.FindAll(stay => IsSameVisit(stay.Fact, earlier) == true);
        var left = named.Count > 0 ? named.Max(stay => stay.Ended?.End) : ended.Min(stay => stay.Ended?.End);
        while (left is { } time && time + ShortestAbsence < until.Start)
        {
            // An admission from the emergency department ends one visit and begins the next.
            var next = stays.FindAll(stay => Continues(stay, time));
            if (next.Count == 0)
            {
                return true;
            }

            left = next.Max(stay => EndOf(stay, time) ?? DateTimeOffset.MaxValue - ShortestAbsence);
        }

        return left is null ? null : false;
    }

    private static bool Continues(Stay stay, DateTimeOffset left) =>
        stay.Began is { Precision: TimePrecision.Instant, Start: var began }
        && began <= left + ShortestAbsence
        && (stay.Ended is { } ended ? ended.End > left && began >= left - ShortestAbsence : began >= left);

    // A movement has no end of its own: the next discharge ends it.
    private DateTimeOffset? EndOf(Stay stay, DateTimeOffset after) =>
        stay.Ended?.End ?? stays.Where(other => other.Ended?.End > after).Min(other => other.Ended?.End);

    private sealed record Stay(EncounterFact Fact, FactTime? Began, FactTime? Ended);
}
