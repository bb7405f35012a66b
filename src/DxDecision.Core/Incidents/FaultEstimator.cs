using DxDecision.Core.Drift;

namespace DxDecision.Core.Incidents;

/// <summary>
/// Works out which results an incident's fault touched, and by how much. An alarm is raised late and ends later still,
/// so the periods come from the results themselves. Where those cannot tell, the alarm's own period stands.
/// </summary>
/// <param name="results">
/// In order of time: up to <see cref="Before"/> sound ones from before <see cref="Start"/>, and up to
/// <see cref="Within"/> from then on.
/// </param>
public sealed class FaultEstimator(Incident incident, AssayLimits limits, IReadOnlyList<Measured> results)
{
    public const int Before = 3_000;
    public const int Within = 20_000;

    // A chart dates a change by when its sum last left zero, which may be a little late.
    private const int Leeway = 300;

    // So few results cannot show whether a fault had begun, or has ended.
    private const int Unsure = 30;

    // Only corrections and withdrawals take this much of the evidence away.
    private const double Faded = 0.7;

    private double evidence;

    /// <summary>The earliest time that the alarms, or people, give the fault; null for the start of its lot.</summary>
    public static DateTime? Start(Incident incident) =>
        incident.OpenedFor is null
            ? incident.Witnesses.Select(alarm => (DateTime?)alarm.Since).Append(incident.Set.Since).Min()
            : incident.Set.Since;

    /// <summary>It changes whenever the estimate must be made again, though no result has.</summary>
    public static string BasisOf(Incident incident, AssayLimits limits) =>
        StableId.Of([
            DxJson.Write(incident.Set),
            DxJson.Write(limits),
            .. AlarmsOf(incident).Select(alarm => $"{alarm.Id} {alarm.Scope} {alarm.Since.Ticks} {alarm.Until?.Ticks}"),
        ]);

    public FaultEstimate Estimate()
    {
        var basis = BasisOf(incident, limits);
        var periods = Sized(Placed());
        var earlier = incident.Estimate;
        if (earlier.Basis == basis && evidence < Faded * earlier.Evidence)
        {
            // Results that nobody has corrected yet must stay on the list.
            return earlier with { HasFaded = evidence < PeriodSearch.Enough, AsOf = LastTime };
        }

        var lastStart = periods.Max(period => period.Since);
        return new(periods, basis)
        {
            Evidence = evidence,
            AsOf = LastTime,
            Results = results.Count(result => result.Time >= lastStart),
            IsFull = IsFull,
            IsEmpty = !results.Any(result => periods.Exists(period => period.Doubt.Covers(result))),
        };
    }

    /// <summary>By the alarms and people's word alone.</summary>
    public static FaultEstimate WithoutResults(Incident incident) =>
        new(new FaultEstimator(incident, new(), []).Placed(), Basis: "");

    private DateTime? LastTime => results.Count == 0 ? null : results[^1].Time.UtcDateTime;

    private bool IsFull => results.Count - PlaceOf(Start(incident) ?? DateTime.MinValue) >= Within;

    private static IReadOnlyList<Alarm> AlarmsOf(Incident incident) =>
        incident.Witnesses is [_, ..] witnesses ? witnesses : incident.Evidence;

    private static List<FaultPeriod> Joined(IEnumerable<FaultPeriod> periods)
    {
        List<FaultPeriod> apart = [];
        foreach (var period in periods)
        {
            var place = apart.FindIndex(period.Joins);
            var whole = apart.Where(period.Joins).Aggregate(period, (sum, other) => sum.Joined(other));
            apart.RemoveAll(period.Joins);
            apart.Insert(place < 0 ? apart.Count : place, whole);
        }

        return apart;
    }

    private List<FaultPeriod> Placed()
    {
        var said = incident.Set;
        if (incident.OpenedFor is not null)
        {
            var anyTime = new FaultPeriod
            {
                Since = incident.OpenedAt,
                FromFirstResult = true,
                IsShift = said.Bias is not null,
            };
            var stated = said.Move(anyTime with { Lot = said.Lot is "" ? null : said.Lot });
            return
            [
                stated with
                {
                    Since = said.Since ?? results.FirstOrDefault(stated.Doubt.Covers)?.Time.UtcDateTime ?? stated.Since,
                },
            ];
        }

        List<FaultPeriod> periods = [];
        foreach (var alarm in AlarmsOf(incident).OrderBy(alarm => alarm.Signal == DriftSignal.Control))
        {
            periods.AddRange(PeriodsOf(alarm, periods));
        }

        return Joined(said.Move(Joined(periods)));
    }

    private List<FaultPeriod> PeriodsOf(Alarm alarm, List<FaultPeriod> known)
    {
        if (alarm.Signal == DriftSignal.Control)
        {
            return [BetweenGoodRuns(alarm, known)];
        }

        if (incident.KeepsAlarmPeriods || results.Count == 0)
        {
            return WithoutReading(alarm);
        }

        if (alarm.Signal == DriftSignal.Shape)
        {
            return [OfShape(alarm)];
        }

        if (
            alarm.Signal is not (DriftSignal.Values or DriftSignal.Spread)
            && known.Exists(period => Explains(period, alarm))
        )
        {
            return [];
        }

        var sound = PlaceOf(alarm.Since);
        if (SignsOf(alarm, sound) is not { } signs)
        {
            return [AlarmsOwn(alarm)];
        }

        var end = alarm.Until is { } until ? PlaceOf(until.AddTicks(1)) : results.Count;
        var search = new PeriodSearch(results, signs, Math.Max(0, sound - Leeway), end);
        var scope = alarm.Scope == default ? incident.Witnesses[0].Scope : alarm.Scope;
        var found = search.Around(scope, sound, PlaceOf(alarm.DetectedAt.AddTicks(1)) - 1);
        evidence = Math.Max(evidence, search.Evidence);
        if (found.Count == 0)
        {
            return [AlarmsOwn(alarm)];
        }

        var periods = found.ConvertAll(period =>
            period with
            {
                Until = period.Until ?? alarm.Until,
                IsShift = IsOfShift(alarm),
            }
        );
        var hasUnread = IsFull && !(alarm.Until <= LastTime);
        return hasUnread
            ? [.. periods, AlarmsOwn(alarm) with { Since = LastTime!.Value, FromFirstResult = false }]
            : periods;
    }

    // It takes the place of each known period whose likeliest part it holds, and keeps what those say of that part.
    private FaultPeriod BetweenGoodRuns(Alarm alarm, List<FaultPeriod> known)
    {
        // Where the patients' results do not name the controls' analyser, any of them may be from it.
        string? Named(string? name, Func<Measured, string?> of) =>
            results.Any(result => of(result) is null && result.Time >= alarm.Since)
            && results.All(result => of(result) != name)
                ? null
                : name;

        var bounds = AlarmsOwn(alarm) with
        {
            Device = Named(alarm.Device, result => result.Device),
            Site = Named(alarm.Site, result => result.Site),
        };
        bool IsHeld(FaultPeriod period) =>
            period is { IsShift: true, Began: { } began }
            && began >= bounds.Since
            && !(
                (period.Ended ?? LastTime) > bounds.Until
                && results.Count(result => result.Time > bounds.Until && period.Doubt.Covers(result)) > Unsure
            )
            && results.Where(period.IsLikeliest).All((bounds.Doubt with { From = null, Until = null }).Covers);

        var held = known.FindAll(IsHeld);
        known.RemoveAll(held.Contains);
        return bounds with
        {
            Began = held.Min(period => period.Began),
            Ended = held.Max(period => period.Ended),
            IsShift = held.Count > 0,
        };
    }

    // Its chart starts to rise late. A ceiling may have stood since the last result that passed it.
    private FaultPeriod OfShape(Alarm alarm)
    {
        var own = results
            .Where(result => result.Value is not null && alarm.Scope.Covers(result))
            .ToLookup(result => result.Time < alarm.Since);
        var seen = own[false].Where(result => result.Time <= alarm.DetectedAt).Select(result => result.Value).ToList();
        var (lowest, highest) = (seen.TakeLast(Unsure).Min(), seen.TakeLast(Unsure).Max());
        var before = own[true].Reverse();
        var touched = alarm.Shape switch
        {
            ShapeFault.Stuck => before.Take(1),
            ShapeFault.Ceiling => before.TakeWhile(result => result.Value <= highest),
            ShapeFault.Floor => before.TakeWhile(result => result.Value >= lowest),
            _ => before.Take(Math.Max(Unsure, seen.Count)),
        };
        var first = touched.LastOrDefault();
        return AlarmsOwn(alarm) with { Since = first?.Time.UtcDateTime ?? alarm.Since };
    }

    // Without a lot, the shift ends when the values recover, though an alarm on outcomes stays open.
    private List<FaultPeriod> WithoutReading(Alarm alarm)
    {
        var shifts = incident.Witnesses.Where(IsOfShift).ToList();
        var own = AlarmsOwn(alarm) with
        {
            FromFirstResult = alarm.Lot is not null,
            IsShift = alarm.Signal != DriftSignal.Spread && shifts.Count > 0,
        };
        var recovered =
            alarm.Lot is null && shifts.TrueForAll(shift => shift.Until is not null)
                ? shifts.Max(shift => shift.Until)
                : null;
        return recovered is { } end && own.Since <= end && !(own.Until <= end)
            ? [own with { Until = end }, own with { Since = end.AddTicks(1), IsShift = false }]
            : [own];
    }

    private static bool IsOfShift(Alarm alarm) => alarm.Signal is DriftSignal.Values or DriftSignal.Positivity;

    // Positivity follows from the values. Outcomes may also tell of results that the values' period leaves out.
    private static bool Explains(FaultPeriod period, Alarm alarm)
    {
        var hasScope =
            alarm.Signal == DriftSignal.Positivity
            || ((period.Lot ?? alarm.Lot) == alarm.Lot && (period.Device ?? alarm.Device) == alarm.Device);
        return period.IsShift && hasScope && period.Since <= alarm.DetectedAt && !(period.Until < alarm.Since);
    }

    private FaultPeriod AlarmsOwn(Alarm alarm) =>
        new()
        {
            Lot = alarm.Lot,
            Device = alarm.Device,
            Site = alarm.Site,
            Since = alarm.Since,
            Until = alarm.Until,
            FromFirstResult =
                alarm.Lot is not null && !results.Take(PlaceOf(alarm.Since)).Any(result => result.Lot == alarm.Lot),
            IsShift = IsOfShift(alarm),
        };

    // Null for a signal that single results say nothing of.
    private FaultSigns? SignsOf(Alarm alarm, int sound)
    {
        var sign = alarm.Trend == Trend.Rising ? 1 : -1;
        var areAnswers = results.Count(result => result.Value is null) > results.Count / 2;
        return (alarm.Signal, limits.PositiveSide) switch
        {
            (DriftSignal.Values, _) => new ValueSigns(results, sound, sign),
            (DriftSignal.Spread, _) => new ValueSigns(results, sound, sign: 0),
            (DriftSignal.Positivity, _) when areAnswers => new AnswerSigns(results, sound, sign),
            (DriftSignal.Positivity, { High: null }) => new ValueSigns(results, sound, sign),
            (DriftSignal.Positivity, { Low: null }) => new ValueSigns(results, sound, -sign),
            _ => null,
        };
    }

    private List<FaultPeriod> Sized(List<FaultPeriod> periods)
    {
        var sizer = new FaultSizer(limits, results, periods);
        var hasShift = periods.Exists(period => period.IsShift);
        if (incident.Set.Bias is { } stated)
        {
            return periods.ConvertAll(period => sizer.WithStated(period, stated));
        }

        // A stuck or a capped value says nothing of the true one.
        if (incident.Witnesses.Any(alarm => alarm.Shape is ShapeFault.Stuck or ShapeFault.Ceiling or ShapeFault.Floor))
        {
            return periods.ConvertAll(period => period with { IsShift = false });
        }

        var sized = periods.ConvertAll(period => period.IsShift || !hasShift ? sizer.WithEstimated(period) : period);
        if (incident.KeepsAlarmPeriods)
        {
            return sized;
        }

        var isLeftToService = incident.Set with { Until = null, GoesOn = null } == FaultBounds.None;
        var mayTolerate = incident.OpenedFor is null && isLeftToService && incident.Witnesses.All(IsOfShift);
        return [.. (mayTolerate ? sized.SelectMany(sizer.Tolerating) : sized).SelectMany(sizer.InParts)];
    }

    private int PlaceOf(DateTime time) => results.Leading(result => result.Time.UtcDateTime < time);
}
