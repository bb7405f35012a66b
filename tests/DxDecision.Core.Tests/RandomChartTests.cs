using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Tests;

/// <summary>The safety rules over random charts. Each check is written from the rule, not from the code that applies it.</summary>
public class RandomChartTests
{
    private const int ChartsPerPathway = 2_500;
    private static readonly DateTimeOffset Zero = new(2026, 3, 1, 12, 0, 0, TimeSpan.Zero);
    private static readonly DateTimeOffset LongAfter = Zero.AddYears(5);
    private static readonly double[] Days =
    [
        -900,
        -200,
        -95,
        -40,
        -10,
        -2,
        -0.5,
        0,
        0,
        0,
        0.2,
        1.5,
        3,
        6,
        9,
        20,
        28,
        31,
        60,
        95,
        200,
    ];

    public static TheoryData<string> Pathways =>
        ["plain", "follow-up", "pulmonary-embolism", "hiv", "strep-pharyngitis", "acute-heart-failure"];

    [Theory]
    [MemberData(nameof(Pathways))]
    public void No_chart_is_ruled_out_against_a_confirmation_or_both_confirmed_and_presumed_healthy(string name)
    {
        var pathway = Given.Parse(
            name switch
            {
                "plain" => Make.Pathway,
                "follow-up" => $"{Make.Pathway}\n  diseaseFreeAfter: 60d\n  knownFor: 30d",
                _ => Charts.Starter(name),
            }
        );
        var random = new Random(20260301);
        var (ruleOuts, known) = (0, 0);
        for (var i = 0; i < ChartsPerPathway; i++)
        {
            var chart = RandomChart(pathway, random);
            var episodes = Assessor.Assess(pathway, new("p", chart), LongAfter);
            random.Shuffle(chart);
            Assert.Equal(Json(episodes), Json(Assessor.Assess(pathway, new("p", chart), LongAfter)));
            foreach (var episode in episodes)
            {
                Check(pathway, chart, episode);
                ruleOuts += episode.Assessment.Decision == Decision.RuleOut ? 1 : 0;
                known += episode.Verification.Basis == VerificationBasis.KnownDisease ? 1 : 0;
            }
        }

        // The charts must reach both sides of the rules, or the checks could not fail.
        Assert.True(ruleOuts > 200 && known > 200, $"{ruleOuts} rule-outs, {known} episodes of known disease");
    }

    private static string Json(IEnumerable<AssessedEpisode> episodes) =>
        DxJson.Write(episodes.Select(episode => episode.Explained()));

    private static void Check(Pathway pathway, Fact[] chart, AssessedEpisode episode)
    {
        var reference = pathway.Reference;
        var start = new DateTimeOffset(episode.Assessment.EpisodeStart);
        var confirmed = chart
            .OfType<ConditionFact>()
            .Where(condition => condition.Verification == Verification.Confirmed)
            .ToList();
        var positives = chart
            .OfType<ObservationFact>()
            .Where(result =>
                reference.Reader?.Takes(result) == true && result.Measurements[0].Answer.Words[0] == "positive"
            )
            .Select(result => result.When.Start)
            .ToList();

        bool IsEarlier(DateTimeOffset time) => time < start - reference.Before;
        bool Lasts(DateTimeOffset since, TimeSpan? otherwise) =>
            reference.IsLifelong || !(since + (reference.KnownFor ?? otherwise) < start);
        bool IsOver(ConditionFact condition) =>
            !reference.IsLifelong
            && (
                condition.Abatement?.To?.Start < start
                || condition is { ClinicalStatus: ClinicalStatus.Ended, Abatement: null }
            );

        bool IsHistory(ConditionFact condition) =>
            (!reference.IsLifelong && condition.Abatement?.To?.Start < start)
            || (condition.Onset?.From ?? condition.When).Start < start - reference.Within;

        var stillStands =
            confirmed.Exists(condition =>
                IsEarlier(condition.When.Start)
                && !IsOver(condition)
                && Lasts((condition.Onset?.From ?? condition.When).Start, null)
            ) || positives.Exists(time => IsEarlier(time) && Lasts(time, reference.Within));
        var isPositiveInEpisode = positives.Exists(time =>
            !IsEarlier(time) && time <= episode.Assessment.EpisodeEnd && time <= start + reference.Within
        );
        var story = $"{episode.Assessment.EpisodeStart:s} in {DxJson.Write(chart)}";

        Assert.False(
            (stillStands || isPositiveInEpisode) && episode.Assessment.Decision == Decision.RuleOut,
            $"Ruled out: {story}"
        );
        Assert.False(
            stillStands && (episode.Truth != Truth.Unverified || episode.Results.Any(result => result.IsTallied)),
            $"Known disease is tallied: {story}"
        );
        Assert.False(
            episode is { Truth: Truth.Diseased, Assessment: { Decision: Decision.RuleOut, DiagnosisNews: null } },
            $"A missed case says nothing: {story}"
        );

        var isConfirmed =
            confirmed.Exists(condition => !IsHistory(condition))
            || positives.Exists(time => time >= start - reference.Within);
        Assert.False(
            isConfirmed && episode.Verification.Basis == VerificationBasis.FollowUp,
            $"Presumed healthy: {story}"
        );
    }

    private static Fact[] RandomChart(Pathway pathway, Random random)
    {
        T Pick<T>(params IReadOnlyList<T> choices) => choices[random.Next(choices.Count)];
        FactTime Time() => new(Zero.AddDays(Pick(Days)).AddMinutes(random.Next(90)));
        StatedTime At(DateTimeOffset time) => new() { From = new(time), To = new(time) };
        ObservationFact Result(int id, Readings.ResultReader reader, string value) =>
            new()
            {
                Id = $"o{id}",
                Status = "final",
                Time = Time(),
                Measurements =
                [
                    new()
                    {
                        Codes = [reader.Codes.Codes[0]],
                        Unit = reader.Units?.Unit,
                        Answer = Concept.Of(value),
                    },
                ],
            };

        List<Fact> chart = [];
        for (var i = random.Next(1, 6); i > 0; i--)
        {
            var reader = Pick(pathway.Tests).Reader;
            chart.Add(
                Result(
                    chart.Count,
                    reader,
                    reader.IsQuantitative
                        ? Pick("100", "100", "280", "700", "4000")
                        : Pick("negative", "negative", "negative", "positive", "equivocal")
                )
            );
        }

        for (var i = random.Next(3); i > 0 && pathway.Reference.Reader is { } reference; i--)
        {
            chart.Add(Result(chart.Count, reference, Pick("negative", "negative", "positive")));
        }

        for (var i = random.Next(3); i > 0; i--)
        {
            var time = Time();
            chart.Add(
                new ConditionFact
                {
                    Id = $"c{chart.Count}",
                    Codes = [pathway.Condition.Codes[0]],
                    Time = time,
                    Verification = Pick(
                        Verification.Confirmed,
                        Verification.Confirmed,
                        Verification.Confirmed,
                        Verification.Refuted,
                        Verification.Unconfirmed
                    ),
                    ClinicalStatus = Pick<ClinicalStatus?>(null, ClinicalStatus.Active, ClinicalStatus.Ended),
                    Onset = Pick(null, null, At(time.Start.AddDays(-2)), At(time.Start.AddDays(-800))),
                    Abatement = Pick(null, null, null, At(time.Start.AddDays(15))),
                }
            );
        }

        return [.. chart];
    }
}
