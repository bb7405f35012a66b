using DxDecision.Core.Pathways;
using DxDecision.Core.Probabilities;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Assessments;

/// <summary>
/// Tries every possible result of every test not yet done, through the same arithmetic as a real one.
/// </summary>
internal static class NextTests
{
    /// <param name="time">Tells whether a follow-up is overdue.</param>
    public static List<NextTest> Of(Calculation now, DateTimeOffset time)
    {
        // With known disease, any further result would only monitor it.
        if (now.Context.Episode.History.KnownDisease is not null)
        {
            return [];
        }

        return
        [
            .. from test in now.Tests
            where test.Test.Change is null
            let due = now.DueFollowUps.Find(due => due.FollowUp.Require == test.Test.Id)
            where test.IsOpen || due is not null || NextSamples.IsWanted(now, test)
            let next = Try(now, test, due, time)
            orderby (next.Required, next.GainRange?.Lower + next.GainRange?.Upper, next.CanChangeDecision) descending
            select next,
        ];
    }

    private static NextTest Try(Calculation now, TestEvidence test, DueFollowUp? due, DateTimeOffset time)
    {
        var pathway = now.Context.Pathway;
        var probability = now.Odds.Probability.Value;
        var independent = test.IsOpen && now.Replaced(test) is null;
        double? ChanceOf(Level level) =>
            independent && !now.Overlap.Changes(now.ResultCount + 1) && level.Shares is var (diseased, diseaseFree)
                ? Probability.Tidy((probability * diseased) + ((1 - probability) * diseaseFree))
                : null;

        PossibleResult OutcomeOf(ImaginedResult imagined)
        {
            var then = now.With(imagined.Result);
            var confirms =
                pathway.IsReference(test.Test)
                && pathway.Reference.Judge(imagined.Result.Reading).Answer == Answer.Positive;
            return new(
                imagined.Label,
                Probability.Tidy(imagined.Level.Ratio.Value),
                then.Report(then.Odds),
                confirms ? Decision.Treat : then.Decision,
                ChanceOf(imagined.Level)
            );
        }

        var possible = NextSamples.Of(now, test, due?.DueAt) ?? OwnResults(now, test, due?.DueAt);
        var outcomes = possible.ConvertAll(OutcomeOf);
        var gain = independent
            ? TestValue.Gain(pathway.Thresholds, test, probability, now.Overlap.Divisor(now.ResultCount + 1))
            : null;
        return new NextTest
        {
            Test = test.Test.Id,
            Title = test.Test.Title,
            Required = due is not null,
            DueAt = due?.DueAt?.UtcDateTime,
            OverdueAt = due?.OverdueAt?.UtcDateTime,
            Overdue = due?.OverdueAt <= time,
            CanChangeDecision = outcomes.Exists(outcome => outcome.Decision != now.Decision),
            ExpectedGain = gain?.Lower == gain?.Upper ? gain?.Lower : null,
            GainRange = gain,
            Outcomes = outcomes,
        };
    }

    private static List<ImaginedResult> OwnResults(Calculation now, TestEvidence test, DateTimeOffset? dueAt) =>
        [
            .. test.Performance.Levels.Select(level => new ImaginedResult(
                level.Range is null || test.Test.Unit is null ? $"{level}" : $"{level} {test.Test.Unit}",
                level,
                now.Context.Episode.Imagine(test.Test, level, dueAt)
            )),
        ];
}

/// <param name="Level">Of the result's own test, or of the change that it would make.</param>
internal sealed record ImaginedResult(string Label, Level Level, EpisodeResult Result);
