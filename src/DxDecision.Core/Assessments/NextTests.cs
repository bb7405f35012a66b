using DxDecision.Core.Pathways;
using DxDecision.Core.Probabilities;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Assessments;

/// <summary>
/// Tries every possible result of every test not yet done, through the same arithmetic as a real one.
/// </summary>
internal static class NextTests
{
    public static List<NextTest> Of(Calculation now)
    {
        // With known disease, any further result would only monitor it.
        var episode = now.Context.Episode;
        if (episode.History.KnownDisease is not null)
        {
            return [];
        }

        bool IsRequired(TestEvidence test) => now.DueFollowUps.Exists(followUp => followUp.Require == test.Test.Id);

        return
        [
            .. now
                .Tests.Where(test => test.IsOpen || IsRequired(test))
                .Select(test => Try(now, test, IsRequired(test)))
                .OrderByDescending(next =>
                    (next.Required, next.GainRange?.Lower + next.GainRange?.Upper, next.CanChangeDecision)
                ),
        ];
    }

    private static NextTest Try(Calculation now, TestEvidence test, bool required)
    {
        var pathway = now.Context.Pathway;
        var probability = now.Odds.Probability.Value;
        var independent = test.IsOpen && now.Replaced(test) is null;
        var outcomes = test
            .Performance.Levels.Select(level =>
            {
                var imagined = now.Context.Episode.Imagine(test.Test, level);
                var then = now.With(imagined);
                var chance =
                    independent
                    && !now.Overlap.Changes(now.ResultCount + 1)
                    && level.Shares is var (diseased, diseaseFree)
                        ? Probability.Tidy((probability * diseased) + ((1 - probability) * diseaseFree))
                        : (double?)null;
                var label = level.Range is null || test.Test.Unit is null ? $"{level}" : $"{level} {test.Test.Unit}";
                var confirms =
                    pathway.IsReference(test.Test)
                    && pathway.Reference.Judge(imagined.Reading).Answer == Answer.Positive;
                return new PossibleResult(
                    label,
                    Probability.Tidy(level.Ratio.Value),
                    then.Report(then.Odds),
                    confirms ? Decision.Treat : then.Decision,
                    chance
                );
            })
            .ToList();

        var gain = independent
            ? TestValue.Gain(pathway.Thresholds, test, probability, now.Overlap.Divisor(now.ResultCount + 1))
            : null;
        return new NextTest
        {
            Test = test.Test.Id,
            Title = test.Test.Title,
            Required = required,
            CanChangeDecision = outcomes.Exists(outcome => outcome.Decision != now.Decision),
            ExpectedGain = gain?.Lower == gain?.Upper ? gain?.Lower : null,
            GainRange = gain,
            Outcomes = outcomes,
        };
    }
}
