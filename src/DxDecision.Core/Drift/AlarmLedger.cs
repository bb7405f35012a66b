using DxDecision.Core.Pathways;

namespace DxDecision.Core.Drift;

/// <summary>What a subscriber should hear of an alarm.</summary>
public enum AlarmNews
{
    /// <summary>Only its figures have moved.</summary>
    None,
    Raised,
    Updated,
    Acknowledged,
    Cleared,
}

/// <summary>Brings stored alarms into line with what a replay found, so that one cause stays one alarm.</summary>
public sealed class AlarmLedger
{
    private readonly List<(DriftFinding Finding, Alarm? Alarm)> pairs = [];

    /// <param name="stored">The alarms that were open, or ended, in the replayed stretch.</param>
    public AlarmLedger(IEnumerable<Alarm> stored, IReadOnlyList<DriftFinding> findings)
    {
        List<Alarm> unmatched = [.. stored];
        Dictionary<DriftFinding, Alarm> matched = new(ReferenceEqualityComparer.Instance);
        foreach (var (finding, alarm) in BestMatchesFirst(findings, unmatched))
        {
            if (!matched.ContainsKey(finding) && unmatched.Contains(alarm))
            {
                matched[finding] = alarm;
                unmatched.Remove(alarm);
            }
        }

        pairs.AddRange(findings.Select(finding => (finding, matched.GetValueOrDefault(finding))));
        Unsupported = unmatched.FindAll(alarm => alarm is { IsOpen: true, IsRetractable: true });
    }

    /// <summary>Open alarms that the replay did not find again.</summary>
    public IReadOnlyList<Alarm> Unsupported { get; }

    public static Alarm Retracted(Alarm alarm, DateTimeOffset now)
    {
        const string Reason = "The results and outcomes, as they now stand, no longer support it.";
        var cleared = alarm.Moved(AlarmState.Cleared, now, by: null, Reason);
        return cleared with { Until = alarm.DetectedAt };
    }

    /// <summary>
    /// Each changed alarm with its news, in order. One that was raised and has recovered comes twice.
    /// </summary>
    /// <param name="names">The assay's own name, then those that it has in other files.</param>
    public IEnumerable<(Alarm Alarm, AlarmNews News)> Changes(IReadOnlyList<AssayName> names, DateTimeOffset now)
    {
        foreach (var (finding, stored) in pairs.Where(pair => !IsEndedByPerson(pair.Alarm)))
        {
            var alarm = UnderNames(
                names,
                (stored ?? Alarm.New($"{Guid.NewGuid():N}", names, finding.Signal, finding.Trend, now)).Showing(finding)
            );

            var isBack = stored is { IsOpen: false } && finding.EndedAt is null;
            if (stored is null || isBack)
            {
                alarm = Raised(alarm, now);
                yield return (alarm, AlarmNews.Raised);
            }
            else if (stored.IsOpen && stored.Scope != alarm.Scope)
            {
                alarm = alarm.Moved(alarm.State, now, by: null, $"The evidence now points to {alarm.Where}.");
                yield return (alarm, AlarmNews.Updated);
            }

            if (finding.EndedAt is { } ended && alarm.IsOpen)
            {
                yield return (Recovered(alarm, ended, now), AlarmNews.Cleared);
                continue;
            }

            var withLatestFigures = alarm with { Until = finding.EndedAt?.UtcDateTime };
            if (withLatestFigures != stored)
            {
                yield return (withLatestFigures, AlarmNews.None);
            }
        }
    }

    // The same lot and device count most, then the nearest time of detection, and then that the alarm is open.
    private static List<(DriftFinding Finding, Alarm Alarm)> BestMatchesFirst(
        IReadOnlyList<DriftFinding> findings,
        List<Alarm> alarms
    ) =>
        [
            .. from finding in findings
            from alarm in alarms
            where alarm.Matches(finding) || IsRelabelled(alarm, finding)
            let apart = (alarm.DetectedAt - finding.DetectedAt.UtcDateTime).Duration()
            orderby alarm.Matches(finding) descending, alarm.Scope
                == finding.Scope descending, apart, alarm.IsOpen descending
            select (finding, alarm),
        ];

    // A mended calendar gives the same results another lot. The alarm follows them, and so does the work on it.
    private static bool IsRelabelled(Alarm alarm, DriftFinding finding) =>
        alarm.Coincides(finding)
        && !IsEndedByPerson(alarm)
        && finding.Since.UtcDateTime <= alarm.DetectedAt
        && alarm.Since <= finding.DetectedAt.UtcDateTime;

    // What a person has ended stays ended, whatever a replay finds.
    private static bool IsEndedByPerson(Alarm? alarm) => alarm is { IsOpen: false, History: [.., { By: not null }] };

    private static Alarm UnderNames(IReadOnlyList<AssayName> names, Alarm alarm)
    {
        var others = names.Where(name => name != new AssayName(alarm.Pathway, alarm.Test)).ToList();
        if (others.SequenceEqual(alarm.AlsoListedAs ?? []))
        {
            return alarm;
        }

        return alarm with
        {
            AlsoListedAs = others.Count > 0 ? others : null,
        };
    }

    private static Alarm Raised(Alarm alarm, DateTimeOffset now)
    {
        var raised = alarm.Moved(AlarmState.Raised, now, by: null, "A chart crossed its limit.");
        return raised with { Until = null, KeepsWarnings = false };
    }

    // The fault was real while it lasted, so the results of that time keep their warnings.
    private static Alarm Recovered(Alarm alarm, DateTimeOffset ended, DateTimeOffset now)
    {
        const string Reason = "The results show that the assay is back within its allowable bias.";
        var cleared = alarm.Moved(AlarmState.Cleared, now, by: null, Reason);
        return cleared with { Until = ended.UtcDateTime, KeepsWarnings = true };
    }
}
