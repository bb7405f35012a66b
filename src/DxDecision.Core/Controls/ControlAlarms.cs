using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Controls;

/// <summary>Brings an assay's stored <c>control</c> alarms into line with its controls.</summary>
public sealed class ControlAlarms(WatchedAssay assay, DateTimeOffset now)
{
    // With no good run before it, a failure is taken to have lasted this long.
    private static readonly TimeSpan WithoutGoodRun = TimeSpan.FromDays(1);

    /// <summary>Each changed alarm with its news, in order, and whether loaded history alone brought that about.</summary>
    public IEnumerable<(Alarm Alarm, AlarmNews News, bool IsHistory)> Changes(
        IReadOnlyList<Alarm> stored,
        IReadOnlyList<ControlFailure> failures
    )
    {
        var known = stored.ToDictionary(alarm => alarm.Id);
        var byId = failures.DistinctBy(IdOf).ToDictionary(IdOf);
        foreach (
            var alarm in stored.Where(alarm =>
                alarm.Stands && byId.GetValueOrDefault(alarm.Id) is null or { IsPassing: true }
            )
        )
        {
            var reason = byId.ContainsKey(alarm.Id)
                ? "Its prompt repeat passed, so nobody is recalled."
                : "The controls and their targets, as they now stand, no longer support it.";
            yield return (
                alarm.Moved(AlarmState.Cleared, now, null, reason) with
                {
                    Until = alarm.DetectedAt,
                    KeepsWarnings = false,
                },
                AlarmNews.Cleared,
                false
            );
        }

        foreach (var (id, failure) in byId.Where(own => !own.Value.IsPassing))
        {
            var isHistory = LiveAt(failure) is null;
            foreach (var (alarm, news) in Changes(known.GetValueOrDefault(id), id, failure))
            {
                yield return (alarm, news, isHistory);
            }
        }
    }

    /// <summary>When its latest rejected result came, of those that came live.</summary>
    internal static DateTime? LiveAt(ControlFailure failure) =>
        failure.Rejected.SelectMany(run => run.Failed).Max(result => result.LiveAt);

    private static DriftFinding FindingOf(ControlFailure failure)
    {
        var first = failure.Rejected[0];
        var trend = first.Failed.First().Z > 0 ? Trend.Rising : Trend.Falling;
        var since = failure.LastGood ?? first.Start - WithoutGoodRun;
        return new(
            DriftSignal.Control,
            trend,
            failure.Analyser,
            since,
            first.Start,
            failure.NextGood?.Start,
            failure.Rejected.Count,
            0,
            0,
            null
        )
        {
            Detail = failure.Words,
        };
    }

    private string IdOf(ControlFailure failure) =>
        StableId.Of(
            "control",
            $"{assay.Name}",
            failure.Analyser.Site,
            failure.Analyser.Device,
            $"{failure.Rejected[0].Start.Ticks}"
        );

    private IEnumerable<(Alarm, AlarmNews)> Changes(Alarm? stored, string id, ControlFailure failure)
    {
        var finding = FindingOf(failure);
        var alarm = (stored ?? Alarm.New(id, [.. assay.Names], finding.Signal, finding.Trend, now)).Showing(finding);

        // What a person has ended stays ended, until another run is rejected.
        var endedByPerson = stored is { IsOpen: false, History: [.., { By: not null } last] }
            ? last.At
            : (DateTime?)null;
        var isBack = endedByPerson is null
            ? stored is { IsOpen: false } && (failure.NextGood is null || !stored.Stands)
            : LiveAt(failure) > endedByPerson;
        if (stored is null || isBack)
        {
            alarm = alarm.Moved(AlarmState.Raised, now, null, "A run of controls was rejected.") with
            {
                Until = null,
                KeepsWarnings = false,
            };
            yield return (alarm, AlarmNews.Raised);
        }

        if (failure.NextGood is { } good && alarm.IsOpen)
        {
            var cleared = alarm.Moved(AlarmState.Cleared, now, null, "Every level that failed has passed.");
            yield return (cleared with { Until = good.Start, KeepsWarnings = true }, AlarmNews.Cleared);
        }
        else if (
            alarm with { Until = failure.NextGood?.Start ?? alarm.Until } is var latest
            && latest != stored
            && !isBack
            && stored is not null
        )
        {
            yield return (latest, AlarmNews.None);
        }
    }
}
