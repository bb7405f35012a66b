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
        List<Alarm> free = [.. stored];
        var candidates = findings
            .SelectMany(finding => free.Where(alarm => alarm.Matches(finding)), (finding, alarm) => (finding, alarm))
            .OrderBy(pair =>
                (
                    pair.alarm.Scope != pair.finding.Scope,
                    (pair.alarm.DetectedAt - pair.finding.DetectedAt.UtcDateTime).Duration(),
                    !pair.alarm.IsOpen
                )
            )
            .ToList();
        Dictionary<DriftFinding, Alarm> matched = new(ReferenceEqualityComparer.Instance);
        foreach (
            var (finding, alarm) in candidates.Where(pair =>
                !matched.ContainsKey(pair.finding) && free.Remove(pair.alarm)
            )
        )
        {
            matched[finding] = alarm;
        }

        pairs.AddRange(findings.Select(finding => (finding, matched.GetValueOrDefault(finding))));
        Unsupported = free.FindAll(alarm => alarm is { IsOpen: true, IsRetractable: true });
    }

    /// <summary>Open alarms that the replay did not find again.</summary>
    public IReadOnlyList<Alarm> Unsupported { get; }

    public static Alarm Retracted(Alarm alarm, DateTimeOffset now) =>
        alarm.Moved(
            AlarmState.Cleared,
            now,
            null,
            "The results and outcomes, as they now stand, no longer support it."
        ) with
        {
            Until = alarm.DetectedAt,
        };

    /// <summary>Each changed alarm with its news, in order. One that was raised and has recovered comes twice.</summary>
    /// <param name="names">The assay's own name, then those that it has in other files.</param>
    public IEnumerable<(Alarm Alarm, AlarmNews News)> Changes(IReadOnlyList<AssayName> names, DateTimeOffset now)
    {
        var (pathway, test) = names[0];
        foreach (var (finding, stored) in pairs)
        {
            // What a person has ended stays ended.
            if (stored is { IsOpen: false, History: [.., { By: not null }] })
            {
                continue;
            }

            var alarm = (
                stored
                ?? new Alarm
                {
                    Id = Guid.NewGuid().ToString("N"),
                    Pathway = pathway,
                    Test = test,
                    Signal = finding.Signal,
                    Trend = finding.Trend,
                    RaisedAt = now.UtcDateTime,
                }
            ).Showing(finding);
            var others = names.Where(name => name != new AssayName(alarm.Pathway, alarm.Test)).ToList();
            if (!others.SequenceEqual(alarm.AlsoListedAs ?? []))
            {
                alarm = alarm with { AlsoListedAs = others.Count > 0 ? others : null };
            }

            if (stored is null || (!stored.IsOpen && finding.EndedAt is null))
            {
                yield return (
                    alarm = alarm.Moved(AlarmState.Raised, now, null, "A chart crossed its limit.") with
                    {
                        Until = null,
                        KeepsWarnings = false,
                    },
                    AlarmNews.Raised
                );
            }
            else if (stored.IsOpen && stored.Scope != alarm.Scope)
            {
                yield return (
                    alarm = alarm.Moved(alarm.State, now, null, $"The evidence now points to {alarm.Where}."),
                    AlarmNews.Updated
                );
            }

            if (finding.EndedAt is { } ended && alarm.IsOpen)
            {
                yield return (
                    alarm.Moved(
                        AlarmState.Cleared,
                        now,
                        null,
                        "The results show that the assay is back within its allowable bias."
                    ) with
                    {
                        Until = ended.UtcDateTime,
                        KeepsWarnings = true,
                    },
                    AlarmNews.Cleared
                );
            }
            else if (alarm with { Until = finding.EndedAt?.UtcDateTime } is var current && current != stored)
            {
                yield return (current, AlarmNews.None);
            }
        }
    }
}
