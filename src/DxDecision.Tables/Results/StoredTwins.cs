using DxDecision.Core;
using DxDecision.Core.Drift;

namespace DxDecision.Tables.Results;

/// <summary>A result, reduced to what shows whether another is the same one.</summary>
/// <param name="Subject">A hash of the assay and the patient, or of the assay and a control's level and analyser.</param>
/// <param name="Value">In the assay's unit. Positive and negative answers are the infinities, and no value is NaN.</param>
/// <param name="Id">A hash of its identity in the store.</param>
internal readonly record struct Twin(long Subject, long Ticks, bool IsDateOnly, double Value, long Id)
{
    public static long SubjectOf(long assay, params ReadOnlySpan<string?> who) => assay ^ StableId.Number(who);

    public static double ValueOf(double? number, ResultKind kind) =>
        kind switch
        {
            ResultKind.Positive => double.PositiveInfinity,
            ResultKind.Negative => double.NegativeInfinity,
            _ => number ?? double.NaN,
        };
}

internal enum Resemblance
{
    /// <summary>The row is new, or is stored under its own identity.</summary>
    None,
    SameValue,
    OtherValue,
}

/// <summary>
/// Finds the rows that are stored already under another identity: a spreadsheet has dropped their seconds, their code
/// has been mended, or they came through a feed. Each stored result answers for one row at most.
/// </summary>
internal sealed class StoredTwins
{
    private static readonly Comparer<Twin> InOrder = Comparer<Twin>.Create(
        (one, other) => (one.Subject, one.Ticks).CompareTo((other.Subject, other.Ticks))
    );

    private readonly List<Twin> stored;
    private readonly bool[] isTaken;

    public StoredTwins(List<Twin> stored)
    {
        stored.Sort(InOrder);
        this.stored = stored;
        isTaken = new bool[stored.Count];
    }

    public bool IsEmpty => stored.Count == 0;

    /// <param name="ids">Each <see cref="Twin.Id"/> that the row itself may be stored under.</param>
    /// <param name="isNumbered">Only its place in the file tells it from other results of its time.</param>
    public Resemblance Take(Twin row, IReadOnlyCollection<long> ids, bool isNumbered)
    {
        var near = Near(row);
        var free = near.FindAll(place => !isTaken[place]);
        bool IsOwn(int place) => ids.Contains(stored[place].Id);
        bool IsSame(int place) =>
            HaveOneValue(stored[place], row) && (HaveOneMinute(stored[place], row) || HaveOneDay(stored[place], row));

        if (
            near.Exists(IsOwn)
            && !(isNumbered && free.Exists(place => IsSame(place) && stored[place].Ticks == row.Ticks))
        )
        {
            // A row that has moved to another's place must not replace it.
            return TakeFirst(isNumbered ? free : near, IsOwn) ? Resemblance.None : Resemblance.OtherValue;
        }

        if (TakeFirst(free, place => IsOwn(place) && IsSame(place)))
        {
            return Resemblance.None;
        }

        if (TakeFirst(free, IsSame))
        {
            return Resemblance.SameValue;
        }

        return free.Exists(place => HaveOneMinute(stored[place], row)) ? Resemblance.OtherValue : Resemblance.None;
    }

    private static bool HaveOneValue(Twin one, Twin other) =>
        one.Value.Equals(other.Value)
        || Math.Abs(one.Value - other.Value) < 1e-9 * Math.Min(Math.Abs(one.Value), Math.Abs(other.Value));

    // One of them may have lost its seconds, or the fraction of one.
    private static bool HaveOneMinute(Twin one, Twin other)
    {
        var hasWholeMinute = one.Ticks % TimeSpan.TicksPerMinute == 0 || other.Ticks % TimeSpan.TicksPerMinute == 0;
        var gap = Math.Abs(one.Ticks - other.Ticks);
        return !one.IsDateOnly
            && !other.IsDateOnly
            && gap < (hasWholeMinute ? TimeSpan.TicksPerMinute : TimeSpan.TicksPerSecond);
    }

    // A result with only a date lies at the start of its day.
    private static bool HaveOneDay(Twin one, Twin other)
    {
        static bool Holds(Twin day, Twin time) =>
            day.IsDateOnly && time.Ticks - day.Ticks is >= 0 and < TimeSpan.TicksPerDay;

        return Holds(one, other) || Holds(other, one);
    }

    private bool TakeFirst(List<int> places, Predicate<int> matches)
    {
        var found = places.FindIndex(matches);
        if (found >= 0)
        {
            isTaken[places[found]] = true;
        }

        return found >= 0;
    }

    // The places of the subject's results within a day.
    private List<int> Near(Twin row)
    {
        var found = stored.BinarySearch(row with { Ticks = row.Ticks - TimeSpan.TicksPerDay }, InOrder);
        var last = row with { Ticks = row.Ticks + TimeSpan.TicksPerDay };
        List<int> places = [];
        for (
            var place = found < 0 ? ~found : found;
            place < stored.Count && InOrder.Compare(stored[place], last) < 0;
            place++
        )
        {
            places.Add(place);
        }

        return places;
    }
}
