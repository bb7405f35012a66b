using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>What keeps a series of samples from ruling out.</summary>
internal static class SeriesHolds
{
    public static IEnumerable<Warning?> Of(Calculation calculation)
    {
        foreach (var test in calculation.Tests.Where(test => test is { Test.Change: not null, Results.Count: > 0 }))
        {
            var samples = calculation.Tests.First(other => other.Test == test.Test.Change!.Of);
            if (
                test.Latest?.Result.Pair is { } pair
                && calculation.Reads(pair.Later)
                && !calculation.RulesOutWhatever(test)
            )
            {
                yield return UnreadableSample(samples);
                yield return Untimed(pair, test);
                yield return OtherBaseline(pair, samples, calculation.Rule);
            }
        }
    }

    /// <summary>A reassuring change must not hide a sample that looks worse. See <see cref="Pairing"/>.</summary>
    public static IEnumerable<Warning> Overtaken(Calculation calculation) =>
        from test in calculation.Tests
        where test.Results is [.., { Result.SetAside.Reason: Reasons.Overtaken }]
        where calculation.Leaning != Decision.Treat && !calculation.RulesOutWhatever(test)
        let change = test.Results[^1].Result
        select new Warning(
            WarningCodes.ChangeOvertaken,
            $"{test.Test.Title} {change.Display} rules nothing out: {change.SetAside!.Detail}"
        );

    // A value that cannot be read may be the peak. One that the lab itself gave up on is not.
    private static Warning? UnreadableSample(TestEvidence samples)
    {
        var unread = samples.Results.Find(result =>
            result.Finding.Problem?.Reason
                is not (
                    null
                    or Reasons.SpecimenRejected
                    or Reasons.Invalid
                    or Reasons.NoValue
                    or Reasons.StatusNotFinal
                )
        );
        return unread is null
            ? null
            : new(
                WarningCodes.ResultSetAside,
                $"Not ruled out: one {samples.Test.Title} result of the series cannot be read ({unread.Finding.Problem?.Reason})."
            );
    }

    // A lab's turnaround varies by as much as a short interval lasts.
    private static Warning? Untimed(SamplePair pair, TestEvidence test) =>
        test.Test.Change!.Apart.Low < TimeSpan.MinutesPerDay
        && (pair.Earlier.Fact.IsDatedByIssue || pair.Later.Fact.IsDatedByIssue)
            ? new(
                WarningCodes.SampleUntimed,
                $"Not ruled out: a {test.Test.Change.Of.Title} result has no time of collection, so the time between the samples is not known."
            )
            : null;

    // A rule about the first sample and a change means the sample that the change starts from.
    private static Warning? OtherBaseline(SamplePair pair, TestEvidence samples, DecidingRule? rule) =>
        rule?.After.Any(prior =>
            prior.Test == samples.Test.Id && prior.Which == WhichResult.First && !pair.Earlier.Fits(prior)
        ) == true
            ? new(
                WarningCodes.ResultSetAside,
                $"Not ruled out: the change starts from {pair.Earlier.Result.Display}, which the rule would not take as a first sample."
            )
            : null;
}
