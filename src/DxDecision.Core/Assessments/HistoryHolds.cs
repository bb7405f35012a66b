using DxDecision.Core.Diagnoses;
using DxDecision.Core.Facts;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Assessments;

/// <summary>What in the patient's disease history holds a rule-out.</summary>
internal static class HistoryHolds
{
    public static IEnumerable<Warning> Of(Episode episode)
    {
        if (KnownDisease(episode.History) is { } known)
        {
            return [known];
        }

        if (episode.History.Mentions.Count == 0 && episode.TreatedByRuleEarlier is null)
        {
            return [];
        }

        return new[]
        {
            AlreadyDiagnosed(episode),
            ReferenceInDoubt(episode),
            ConcludingReport(episode),
            TreatedByRuleEarlier(episode),
        }.OfType<Warning>();
    }

    /// <summary>Tests follow a known disease. One that treatment has made undetectable is not gone.</summary>
    public static Warning? KnownDisease(EpisodeHistory history) =>
        history.KnownDisease is { } known
            ? new(
                WarningCodes.KnownDisease,
                $"The patient already has this diagnosis ({Cite(known)}). "
                    + "No result can rule it out, and the probability, which is that of an undiagnosed patient, "
                    + "does not apply."
            )
            : null;

    public static string Cite(Mention mention) =>
        mention.Fact.Time is null
            ? $"{mention.Fact.Cite()}, undated"
            : $"{mention.Fact.Cite()}, {Wording.Day(mention.Dated.Day)}";

    private static Warning? AlreadyDiagnosed(Episode episode)
    {
        var lastResult = episode.LastResultTime;
        var diagnosis = episode.History.Mentions.Find(mention => mention.MayDateFrom <= lastResult);
        return diagnosis switch
        {
            null => null,
            { Bearing: Bearing.Diagnosed, Fact.Time: not null } => new(
                WarningCodes.AlreadyDiagnosed,
                $"The disease was confirmed ({Cite(diagnosis)}) by the time of the last result, so it is not ruled out."
            ),
            _ => new(
                WarningCodes.AlreadyDiagnosed,
                $"The chart holds a confirmed diagnosis ({Cite(diagnosis)}) that may have stood when these results "
                    + "were taken, so the disease is not ruled out."
            ),
        };
    }

    // A reference result of the episode's own days that does not count, but is or may be positive.
    private static Warning? ReferenceInDoubt(Episode episode)
    {
        var history = episode.History;
        var lastNegative =
            history
                .Mentions.FindLast(mention => mention is { Bearing: Bearing.Excluded, IsReferenceResult: true })
                ?.Fact as ObservationFact;
        foreach (var mention in history.Mentions.Where(mention => mention.Dated.Start <= episode.End))
        {
            if (mention is not { Bearing: Bearing.Unreadable or Bearing.Monitoring, Fact: ObservationFact result })
            {
                continue;
            }

            var isPositive = history.ReadAsFinal(result).Answer == Answer.Positive;
            var wasFinalised = lastNegative is not null && Holds.IsEarlierIssue(result, lastNegative);
            if (isPositive && !wasFinalised)
            {
                return new(
                    WarningCodes.PositiveSetAside,
                    $"Not ruled out: a reference result that does not count reads positive ({Cite(mention)})."
                );
            }

            // Where the reference standard is also a test, that test's own holds speak for it.
            var isTestResult = episode.Results.Exists(own => ReferenceEquals(own.Fact, result));
            if (!isTestResult && history.MayBePositive(result) && !Holds.IsOlder(result, lastNegative))
            {
                return new(
                    WarningCodes.ReferenceUnreadable,
                    $"Not ruled out: a result of the reference standard cannot be read here ({Cite(mention)}). "
                        + "Read it yourself."
                );
            }
        }

        return null;
    }

    // A report that found the disease counts here although it lies in an earlier episode, or has the code of no test.
    private static Warning? ConcludingReport(Episode episode)
    {
        bool IsUncounted(Mention mention) =>
            mention is { Bearing: Bearing.Unconfirmed, Fact: ObservationFact report }
            && !episode.Results.Exists(own => ReferenceEquals(own.Fact, report));

        var found = episode.History.Mentions.FindLast(mention =>
            IsUncounted(mention) && mention.Dated.Start <= episode.End
        );
        return found is null || episode.History.IsExcludedAfter(found.Dated.Start)
            ? null
            : new(
                WarningCodes.PositiveSetAside,
                $"Not ruled out: a report concludes with the disease ({Cite(found)})."
            );
    }

    // The scan that showed the disease lies in the episode before, and no diagnosis has reached the service since.
    private static Warning? TreatedByRuleEarlier(Episode episode) =>
        episode.TreatedByRuleEarlier is { } earlier
            ? new(
                WarningCodes.TreatedEarlier,
                $"Not ruled out: a rule decided to treat in the episode of {Wording.Day(earlier.Day)}, "
                    + "and nothing has refuted that. Treatment may have changed these results."
            )
            : null;
}
