using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using static DxDecision.Testing.Charts;
using static DxDecision.Testing.Make;
using TestResult = DxDecision.Core.Pathways.TestResult;

namespace DxDecision.Core.Tests.Assessments;

/// <summary>Which results form an episode, and which of them count.</summary>
public class EpisodeTests
{
    private static IReadOnlyList<AssessedEpisode> ResultsAroundTheSeventhDay() =>
        new Feed()
            .Send(Marker("c", "p", 1, "2026-03-08T12:00:01Z"), Marker("b", "p", 3000, Day(7)), Marker("a", "p", 100))
            .Episodes;

    private static Feed TwoEquivocalScans() =>
        new Feed().Send(Scan("a", "p", "equivocal"), Scan("b", "p", "inconclusive", Day(1)));

    private static Feed Anaemia() => new Feed(Starter("iron-deficiency")).Send(Patient("p", sex: "female"));

    [Fact]
    public void The_latest_result_within_an_episodes_length_counts()
    {
        var episodes = ResultsAroundTheSeventhDay();
        Assert.Equal(["b", "c"], episodes.Select(episode => episode.Assessment.Evidence.Single().Observation));
        Assert.Equal(0.46875, episodes[0].Assessment.Probability);
    }

    [Fact]
    public void The_first_result_of_an_episode_is_tallied() =>
        Assert.Equal("a", ResultsAroundTheSeventhDay()[0].Results.Single(result => result.IsTallied).Observation);

    [Fact]
    public void An_equivocal_result_is_tallied_when_there_is_no_other() =>
        Assert.Equal(
            TestResult.Indeterminate,
            TwoEquivocalScans().Episodes[0].Results.Single(result => result.IsTallied).Result
        );

    [Fact]
    public void A_clear_result_is_tallied_in_place_of_earlier_equivocal_ones()
    {
        var feed = TwoEquivocalScans().Send(Scan("c", "p", "positive", Day(2)));
        Assert.Equal(TestResult.Positive, feed.Episodes[0].Results.Single(result => result.IsTallied).Result);
    }

    [Theory]
    [InlineData("<200", 0.05, false, TestResult.Negative)]
    [InlineData("<500", 0.1, true, TestResult.Negative)]
    [InlineData(">600", 1.0, true, TestResult.Positive)]
    [InlineData("<600", 1.0, true, TestResult.Indeterminate)]
    [InlineData(">300", null, false, TestResult.Indeterminate)]
    public void A_bound_takes_the_ratio_nearest_one_or_none(string bound, double? ratio, bool warns, TestResult tallied)
    {
        var feed = new Feed().Send(Answer("o", "p", "48065-7", $"{bound} ng/mL"));
        Assert.Equal(
            (ratio, warns, tallied),
            (
                feed.Only.Evidence.SingleOrDefault()?.LikelihoodRatio,
                feed.Warnings.Contains("bounded-value"),
                feed.Episodes[0].Results.Single().Result
            )
        );
    }

    [Fact]
    public void A_result_dated_to_the_month_does_not_join_the_episodes_of_that_month() =>
        Assert.Equal(
            2,
            new Feed()
                .Send(Marker("a", "p", 6000, Day(1)), Marker("b", "p", 100, Day(27)), Marker("c", "p", 1, "2026-03"))
                .Episodes.Count
        );

    [Fact]
    public void A_mended_haemoglobin_leaves_the_episode_as_it_was()
    {
        var episode = Assert.Single(
            new Feed(Starter("iron-deficiency"))
                .Send(
                    Patient("p", sex: "female"),
                    Haemoglobin(10),
                    Ferritin(6),
                    Confirmed(IronDeficiency, 1),
                    Haemoglobin(12.3m, 28)
                )
                .Episodes
        );
        Assert.Equal((Decision.Treat, Truth.Diseased), (episode.Assessment.Decision, episode.Results.Single().Truth));
    }

    [Fact]
    public void The_first_later_fact_decides_whether_the_pathway_applied() =>
        Assert.Empty(Anaemia().Send(Ferritin(6), Haemoglobin(14, 1), Haemoglobin(9, 20)).Episodes);

    [Fact]
    public void A_result_to_which_the_pathway_did_not_apply_does_not_swallow_a_later_episode()
    {
        var later = Anaemia().Send(Haemoglobin(14), Ferritin(60), Haemoglobin(9, 20), Ferritin(5, 20)).Only;
        Assert.Equal((Day(20), Decision.Treat), ($"{later.EpisodeStart:s}Z", later.Decision));
    }

    [Theory]
    [InlineData("male", 1)]
    [InlineData("female", 0)]
    [InlineData(null, 1)]
    public void Not_excludes_only_patients_who_are_known_to_match(string sex, int episodes)
    {
        var feed = new Feed(
            $"{Make.Pathway}\nappliesWhen: {{ any: [{{ not: {{ any: [{{ sex: female }}] }} }}] }}"
        ).Send(Patient("p", sex: sex), DDimer(100));
        Assert.Equal(episodes, feed.Episodes.Count);
    }
}
