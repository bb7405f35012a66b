using DxDecision.Core.Drift;

namespace DxDecision.Core.Incidents;

/// <summary>Looks through the results around one alarm for the periods of its fault.</summary>
/// <param name="results">In order of time.</param>
/// <param name="from">The first place that a period may have.</param>
/// <param name="to">The place after the last.</param>
internal sealed class PeriodSearch(IReadOnlyList<Measured> results, FaultSigns signs, int from, int to)
{
    /// <summary>An alarm has already said that there is a fault, so little more is needed to place it.</summary>
    public const double Enough = 3;

    // A further period has no alarm of its own, and is picked from many runs.
    private const double EnoughUnaided = 9;
    private const int MostPeriods = 10;

    // An alarm's lot or device is dropped when a fault in all results is at least this likely.
    private const double WiderChance = 0.2;

    /// <summary>Of the period that the alarm saw.</summary>
    public double Evidence { get; private set; }

    /// <summary>The one that the alarm saw, then any others. None if the results show no such fault.</summary>
    /// <param name="seenFrom">The place of the alarm's estimated start.</param>
    /// <param name="seenTo">The place at which it was raised.</param>
    public List<FaultPeriod> Around(Scope scope, int seenFrom, int seenTo)
    {
        var own = Finder(scope, from, to).Find(seenFrom, seenTo);
        var wider = scope == default ? null : Finder(default, from, to).Find(seenFrom, seenTo);
        var isWider =
            wider is not null
            && !(wider.Support - own?.Support < Math.Log(WiderChance / (1 - WiderChance)))
            && ReachesOutside(wider, scope);
        var (seen, where) = isWider ? (wider, default) : (own, scope);
        if (seen is not { Evidence: >= Enough })
        {
            return [];
        }

        Evidence = seen.Evidence;
        return
        [
            PeriodOf(seen, where),
            .. Unaided(where, from, seen.Earliest),
            .. Unaided(where, (seen.Latest ?? to) + 1, to),
        ];
    }

    /// <summary>The periods that stand out by themselves.</summary>
    public List<FaultPeriod> Anywhere(Scope scope) => Unaided(scope, from, to);

    private List<FaultPeriod> Unaided(Scope scope, int start, int end)
    {
        List<FaultPeriod> found = [];
        Queue<(int Start, int End)> unread = new([(start, end)]);
        while (found.Count < MostPeriods && unread.TryDequeue(out var part))
        {
            if (
                Finder(scope, part.Start, part.End).Find(part.Start, part.End) is { Evidence: >= EnoughUnaided } stretch
            )
            {
                var latest = stretch.Latest ?? (part.End == to ? null : part.End - 1);
                found.Add(PeriodOf(stretch with { Latest = latest }, scope));
                unread.Enqueue((part.Start, stretch.Earliest));
                unread.Enqueue(((latest ?? to) + 1, part.End));
            }
        }

        return found;
    }

    private bool Covers(Scope scope, int place) => scope.Covers(results[place]);

    private bool ReachesOutside(Stretch stretch, Scope scope) =>
        Enumerable
            .Range(stretch.Earliest, (stretch.Latest ?? (to - 1)) - stretch.Earliest + 1)
            .Any(place => !Covers(scope, place));

    private bool IsFirstOfLot(Scope scope, int place) =>
        scope.Lot is not null && !results.Take(place).Any(result => result.Lot == scope.Lot);

    private StretchFinder Finder(Scope scope, int start, int end)
    {
        int[] places = [.. Enumerable.Range(start, Math.Max(0, end - start)).Where(place => Covers(scope, place))];
        return new(signs, places, places.Length > 0 && IsFirstOfLot(scope, places[0]));
    }

    private FaultPeriod PeriodOf(Stretch stretch, Scope scope)
    {
        DateTime TimeAt(int place) => results[place].Time.UtcDateTime;

        return new()
        {
            Lot = scope.Lot,
            Device = scope.Device,
            Site = scope.Site,
            Since = TimeAt(stretch.Earliest),
            Until = stretch.Latest is { } latest ? TimeAt(latest) : null,
            FromFirstResult = IsFirstOfLot(scope, stretch.Earliest),
            Began = TimeAt(stretch.Began),
            Ended = stretch.Latest is null ? null : TimeAt(stretch.Ended),
        };
    }
}
