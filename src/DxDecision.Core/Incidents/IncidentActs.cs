using DxDecision.Core.Drift;

namespace DxDecision.Core.Incidents;

/// <summary>How a person may close an incident.</summary>
public enum Closure
{
    /// <summary>The fault was real. Each warning stays until its patient's recall is settled.</summary>
    Fault,

    /// <summary>There was no fault. The warnings go.</summary>
    FalseAlarm,

    /// <summary>The new level is the true one. The warnings go, and the charts learn their baselines anew.</summary>
    NewBaseline,
}

/// <summary>A guard has refused an act. Nothing was changed.</summary>
public class RefusedActException(string why) : Exception(why);

/// <summary>An incident is not closed over its patients' heads unless a person says so.</summary>
public sealed class UnsettledRecallException(string why) : RefusedActException(why);

/// <summary>Who acts, when, and what they must be judged by.</summary>
/// <param name="LastResult">For an alarm, the time of the latest result on its chart. That is where it ends.</param>
public sealed record Act(SignOff SignOff, DateTimeOffset At, Func<Alarm, DateTime> LastResult)
{
    /// <summary>How far the recall has come; null when its patients cannot be counted.</summary>
    public RecallProgress? Recall { get; init; }

    /// <summary>The person knows that the recall may not be settled.</summary>
    public bool LeavesPatientsOpen { get; init; }
}

/// <summary>All that people can do with an incident and its alarms, and the guards on it.</summary>
public static class IncidentActs
{
    /// <summary>Says who is dealing with it, or adds a note.</summary>
    public static Incident Acknowledged(this Incident incident, Act act) =>
        NotClosed(incident)
            .WithAlarms(alarm => alarm.State == AlarmState.Raised ? Moved(alarm, AlarmState.Acknowledged, act) : alarm)
            .Moved(IncidentState.Acknowledged, act.At, act.SignOff.By, act.SignOff.Reason);

    public static Incident Closed(this Incident incident, Closure closure, Act act)
    {
        if (WhyToAsk(NotClosed(incident), closure, act) is { } question)
        {
            throw new UnsettledRecallException(question);
        }

        var reason = closure switch
        {
            Closure.FalseAlarm => $"False alarm. {act.SignOff.Reason}",
            Closure.NewBaseline => $"New baseline. {act.SignOff.Reason}",
            _ => act.SignOff.Reason,
        };
        var worded = act with { SignOff = act.SignOff with { Reason = reason } };

        // No alarm would ever end a period that a person has left open. Only a lot ends by itself.
        var isEndless = incident is { Until: null, Lot: null } and ({ OpenedFor: not null } or { Set.GoesOn: true });
        var bounds = isEndless ? incident.Set.With(new() { Until = act.At.UtcDateTime }) : incident.Set;
        return (incident with { Set = bounds })
            .WithAlarms(alarm => Ended(alarm, closure, worded))
            .Found(FindingOf(closure), IncidentState.Closed, act.At, act.SignOff.By, reason);
    }

    /// <summary>The charts that a new level concerns. Positivity moves with the values, whichever raised an alarm.</summary>
    public static IEnumerable<DriftSignal> SignalsToLearnAnew(this Incident incident)
    {
        var signals = incident.Evidence.Select(alarm => alarm.Signal).Where(signal => signal.IsLearned()).ToList();
        DriftSignal[] ofLevel = [DriftSignal.Values, DriftSignal.Positivity];
        return
            incident.OpenedFor is not null
            || signals.Intersect(ofLevel).Any()
            || incident.Evidence.Any(alarm => alarm.Signal == DriftSignal.LotStep)
            ? signals.Union(ofLevel)
            : signals.Distinct();
    }

    /// <summary>Its alarms stay ended, but its results are in doubt again.</summary>
    public static Incident Reopened(this Incident incident, Act act)
    {
        if (incident.State != IncidentState.Closed)
        {
            throw new RefusedActException("The incident is not closed.");
        }

        // Charts that have learned the new level will not see the fault again, so it goes on until a person ends it.
        var wasGoingOn = incident.History.Any(change => change.Before?.Any(period => period.Until is null) == true);
        var goesOn = incident is { Finding: IncidentFinding.NewBaseline, Set.Until: null } && wasGoingOn;
        return (goesOn ? incident with { Set = incident.Set with { GoesOn = true } } : incident)
            .WithAlarms(alarm => alarm.IsRetracted ? alarm : Standing(alarm, true, act))
            .Found(null, IncidentState.Open, act.At, act.SignOff.By, act.SignOff.Reason);
    }

    /// <param name="bounds">All that people have now said.</param>
    public static Incident Bounded(this Incident incident, FaultBounds bounds, Act act)
    {
        if (bounds == NotClosed(incident).Set)
        {
            return incident;
        }

        if (incident.OpenedFor is not null && !BoundsWords.Narrows(bounds))
        {
            throw new RefusedActException(
                "It would doubt every result that the assay ever had. Keep a lot, a device, a site or a start."
            );
        }

        var reason = $"{BoundsWords.Change(incident.Set, bounds)} {act.SignOff.Reason}";
        return (incident with { Set = bounds }).Moved(incident.State, act.At, act.SignOff.By, reason);
    }

    public static Incident WithAlarmAcknowledged(this Incident incident, string id, Act act) =>
        incident.With(Moved(Open(incident, id), AlarmState.Acknowledged, act)).Settled(act.At);

    /// <summary>
    /// Ends one alarm. If no other stands and there was no fault, the warnings go. The incident then closes only where
    /// <see cref="Closed"/> would not ask.
    /// </summary>
    public static Incident WithAlarmEnded(this Incident incident, string id, Closure closure, Act act)
    {
        var state = closure == Closure.NewBaseline ? AlarmState.BaselineAccepted : AlarmState.Cleared;
        var after = incident.With(Ended(Open(incident, id), state, closure, act));
        if (closure == Closure.Fault || incident.OpenedFor is not null || after.Evidence.Any(other => other.Stands))
        {
            return after.Settled(act.At);
        }

        var (next, reason) = WhyToAsk(incident, closure, act) is null
            ? (IncidentState.Closed, act.SignOff.Reason)
            : (
                incident.State,
                $"{act.SignOff.Reason} No alarm stands, but the recall is not settled, so the incident stays open."
            );
        return after.Found(FindingOf(closure), next, act.At, act.SignOff.By, reason);
    }

    /// <summary>
    /// In the state that its alarms leave it in. A real fault is closed only by a person, since its patients outlast it.
    /// </summary>
    public static Incident Settled(this Incident incident, DateTimeOffset now)
    {
        var open = incident.Evidence.Where(alarm => alarm.IsOpen).ToList();
        var last = incident.Evidence.SelectMany(alarm => alarm.History).MaxBy(change => change.At);
        var isOver =
            incident is { OpenedFor: null, Finding: null }
            && !incident.Evidence.Any(alarm => alarm.IsOpen || (alarm.Stands && alarm.IsAboutValues));
        if (isOver && incident.State != IncidentState.Closed)
        {
            return incident.Found(
                FindingOf(incident),
                IncidentState.Closed,
                now,
                last?.By,
                last?.Reason ?? "Its alarms have ended."
            );
        }

        var isTakenUp = open.Count > 0 && open.TrueForAll(alarm => alarm.State == AlarmState.Acknowledged);
        return incident.State == IncidentState.Open && isTakenUp
            ? incident.Moved(IncidentState.Acknowledged, now, last?.By, last?.Reason ?? "")
            : incident;
    }

    /// <summary>With a new estimate. Its history says so if that changes who is recalled, or why.</summary>
    public static Incident Estimated(this Incident incident, FaultEstimate estimate, DateTimeOffset now)
    {
        var after = incident with { Estimate = estimate };
        var news = (incident.Tolerable, after.Tolerable) switch
        {
            (false, true) => "The bias lies within the allowable bias, so nobody is recalled or warned.",
            (true, false) =>
                "The bias is no longer shown to lie within the allowable bias, so its patients are recalled.",
            _ when estimate.HasFaded && !incident.Estimate.HasFaded =>
                "As they now stand, corrected or withdrawn, the results no longer show the fault. The recall list stays.",
            _ => null,
        };
        return (news is null ? after : after.Moved(after.State, now, null, news)).WithItsPatients(now);
    }

    /// <summary>Its latest change keeps the periods that stood before, if they were others.</summary>
    public static Incident Remembering(this Incident incident, IReadOnlyList<FaultPeriod> before) =>
        DxJson.Write(before) == DxJson.Write(incident.Periods)
            ? incident
            : incident with
            {
                History = [.. incident.History.SkipLast(1), incident.History[^1] with { Before = before }],
            };

    /// <summary>What an incident was, going by how its alarms about values ended.</summary>
    public static IncidentFinding FindingOf(Incident incident) =>
        incident.Witnesses switch
        {
            _ when incident.OpenedFor is not null => IncidentFinding.Fault,
            [] => IncidentFinding.Passed,
            var own when own.Any(alarm => alarm.Stands) => IncidentFinding.Fault,
            var own when own.Any(alarm => alarm.State == AlarmState.BaselineAccepted) => IncidentFinding.NewBaseline,
            var own when own.Any(alarm => alarm.IsRetracted) => IncidentFinding.Corrected,
            _ => IncidentFinding.FalseAlarm,
        };

    // Years of loaded controls must not leave hundreds of empty incidents for people to close.
    private static Incident WithItsPatients(this Incident incident, DateTimeOffset now)
    {
        var isLeftToService =
            incident.History.All(change => change.By is null)
            && incident.Witnesses is [_, ..] own
            && own.All(alarm => alarm is { Signal: DriftSignal.Control, IsOpen: false });
        return (isLeftToService, incident.State, incident.Estimate.IsEmpty) switch
        {
            (true, not IncidentState.Closed, true) => incident.Found(
                IncidentFinding.Fault,
                IncidentState.Closed,
                now,
                null,
                "The controls pass again, and no patient's result lies in between."
            ),
            (true, IncidentState.Closed, false) => incident.Found(
                null,
                IncidentState.Open,
                now,
                null,
                "Patients' results of its period have come."
            ),
            _ => incident,
        };
    }

    private static IncidentFinding FindingOf(Closure closure) =>
        closure switch
        {
            Closure.FalseAlarm => IncidentFinding.FalseAlarm,
            Closure.NewBaseline => IncidentFinding.NewBaseline,
            _ => IncidentFinding.Fault,
        };

    private static string? WhyToAsk(Incident incident, Closure closure, Act act)
    {
        var fate =
            closure == Closure.Fault
                ? "Their results keep their warning, and the list stays."
                : "Their results will have no warning.";
        return act.Recall switch
        {
            _ when act.LeavesPatientsOpen || incident.Recalled.Count == 0 => null,
            null => $"The patients of this incident cannot be counted, so some may not have been dealt with. {fate}",
            var recall when recall.Settled < recall.All =>
                $"{recall.All - recall.Settled:N0} of the {recall.All:N0} on the recall list are neither "
                    + $"retested nor marked as needing no action.{recall.MissedInWords} {fate}",
            _ => null,
        };
    }

    private static Incident NotClosed(Incident incident) =>
        incident.State == IncidentState.Closed
            ? throw new RefusedActException("The incident is closed. Reopen it first.")
            : incident;

    private static Alarm Open(Incident incident, string id) =>
        incident.Evidence.FirstOrDefault(alarm => alarm.Id == id && alarm.IsOpen)
        ?? throw new RefusedActException("The alarm is no longer open.");

    private static Incident WithAlarms(this Incident incident, Func<Alarm, Alarm> change) =>
        incident with
        {
            Evidence = [.. incident.Evidence.Select(change)],
        };

    private static Alarm Moved(Alarm alarm, AlarmState state, Act act) =>
        alarm.Moved(state, act.At, act.SignOff.By, act.SignOff.Reason);

    // A sensitivity or a specificity is not learned: it needs a figure, which is accepted on the assay's page.
    private static Alarm Ended(Alarm alarm, Closure closure, Act act)
    {
        if (!alarm.IsOpen)
        {
            return closure == Closure.Fault ? alarm : Standing(alarm, false, act);
        }

        var learns = closure == Closure.NewBaseline && alarm.Signal.IsLearned();
        return Ended(alarm, learns ? AlarmState.BaselineAccepted : AlarmState.Cleared, closure, act);
    }

    private static Alarm Ended(Alarm open, AlarmState state, Closure closure, Act act) =>
        Moved(open, state, act) with
        {
            Until = open.Signal == DriftSignal.Control ? act.At.UtcDateTime : act.LastResult(open),
            KeepsWarnings = closure == Closure.Fault,
        };

    private static Alarm Standing(Alarm alarm, bool stands, Act act) =>
        alarm.IsOpen || !alarm.IsAboutValues || alarm.KeepsWarnings == stands
            ? alarm
            : Moved(alarm, alarm.State, act) with
            {
                KeepsWarnings = stands,
            };
}
