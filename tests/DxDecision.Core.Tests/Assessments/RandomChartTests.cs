using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Tests.Assessments;

/// <summary>The safety rules over random charts.</summary>
[Trait("Speed", "Slow")]
public class RandomChartTests
{
    private const int ChartsPerPathway = 1_500;
    private static readonly DateTimeOffset LongAfter = RandomCharts.Zero.AddYears(5);
    private static readonly string[] Names =
    [
        "plain",
        "follow-up",
        "pulmonary-embolism",
        "hiv",
        "strep-pharyngitis",
        "acute-heart-failure",
    ];

    // Each pathway's charts are assessed once, for all the tests.
    private static readonly Dictionary<string, Lazy<List<AssessedChart>>> Assessed = Names.ToDictionary(
        name => name,
        name => new Lazy<List<AssessedChart>>(() => AssessRandomCharts(name))
    );

    public static TheoryData<string> Pathways => [.. Names];

    [Theory]
    [MemberData(nameof(Pathways))]
    public void The_order_of_the_facts_changes_nothing(string name) =>
        Assert.All(Assessed[name].Value, chart =>
            Assert.Equal(Json(chart.Episodes), Json(Assess(chart.Pathway, chart.Shuffled)))
        );

    [Theory]
    [MemberData(nameof(Pathways))]
    public void No_episode_is_ruled_out_against_a_confirmation(string name) =>
        Assert.All(Episodes(name).Where(charted => charted.HasKnownDisease || charted.HasPositiveReference), charted =>
            Assert.False(charted.IsRuledOut)
        );

    [Theory]
    [MemberData(nameof(Pathways))]
    public void Known_disease_is_never_tallied(string name) =>
        Assert.All(Episodes(name).Where(charted => charted.HasKnownDisease), charted =>
        {
            Assert.Equal(Truth.Unverified, charted.Episode.Truth);
            Assert.DoesNotContain(charted.Episode.Results, result => result.IsTallied);
        });

    [Theory]
    [MemberData(nameof(Pathways))]
    public void A_missed_case_always_says_so(string name) =>
        Assert.All(
            Episodes(name).Where(charted => charted.IsRuledOut && charted.Episode.Truth == Truth.Diseased),
            charted => Assert.NotNull(charted.Episode.Assessment.DiagnosisNews)
        );

    [Theory]
    [MemberData(nameof(Pathways))]
    public void Confirmed_disease_is_never_presumed_healthy(string name) =>
        Assert.All(Episodes(name).Where(charted => charted.IsConfirmed), charted =>
            Assert.NotEqual(VerificationBasis.FollowUp, charted.Episode.Verification.Basis)
        );

    // Otherwise the checks above could not fail.
    [Theory]
    [MemberData(nameof(Pathways))]
    public void The_charts_reach_both_sides_of_the_rules(string name)
    {
        var ruleOuts = Episodes(name).Count(charted => charted.IsRuledOut);
        var known = Episodes(name)
            .Count(charted => charted.Episode.Verification.Basis == VerificationBasis.KnownDisease);
        Assert.True(ruleOuts > 100 && known > 100, $"{ruleOuts} rule-outs, {known} episodes of known disease");
    }

    private static string Json(IEnumerable<AssessedEpisode> episodes) =>
        DxJson.Write(episodes.Select(episode => episode.Explained()));

    private static IReadOnlyList<AssessedEpisode> Assess(Pathway pathway, Fact[] chart) =>
        Assessor.Assess(pathway, new("p", chart), LongAfter);

    private static IEnumerable<ChartedEpisode> Episodes(string name) =>
        Assessed[name]
            .Value.SelectMany(
                chart => chart.Episodes,
                (chart, episode) => new ChartedEpisode(chart.Pathway, chart.Shuffled, episode)
            );

    private static List<AssessedChart> AssessRandomCharts(string name)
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
        List<AssessedChart> charts = [];
        for (var i = 0; i < ChartsPerPathway; i++)
        {
            var chart = RandomCharts.Draw(pathway, random);
            var shuffled = chart.ToArray();
            random.Shuffle(shuffled);
            charts.Add(new(pathway, shuffled, Assess(pathway, chart)));
        }

        return charts;
    }

    /// <summary>The episodes of a chart, and its facts in another order than they were assessed in.</summary>
    private sealed record AssessedChart(Pathway Pathway, Fact[] Shuffled, IReadOnlyList<AssessedEpisode> Episodes);
}
