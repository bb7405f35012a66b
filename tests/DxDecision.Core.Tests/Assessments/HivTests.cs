using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using static DxDecision.Testing.Charts;
using static DxDecision.Testing.Make;

namespace DxDecision.Core.Tests.Assessments;

/// <summary>Decisions on ordinary charts under the starter pathway for HIV.</summary>
public class HivTests
{
    private static Feed HivFeed => new(Starter("hiv"));

    private static Feed UnconfirmedScreen() =>
        HivFeed.Send(
            Answer("old", "p", "25835-0", "not detected", Day(-20)),
            Answer("a", "p", "56888-1", "reactive"),
            Answer("b", "p", "80203-3", "negative")
        );

    private static Feed ReactiveNearTheEndOfAnEpisode() => HivFeed.Send(Screen("negative"), Screen("reactive", 29));

    [Fact]
    public void A_reactive_screen_with_a_negative_differentiation_goes_on_to_rna()
    {
        var feed = UnconfirmedScreen();
        Assert.Equal(
            (Decision.Test, "rna", true),
            (feed.Only.Decision, feed.Only.NextTests[0].Test, feed.Only.NextTests[0].Required)
        );
    }

    [Fact]
    public void A_reactive_screen_goes_on_to_rna_even_after_a_negative_repeat()
    {
        var feed = UnconfirmedScreen().Send(Answer("c", "p", "56888-1", "non-reactive", Day(1)));
        Assert.Equal((Decision.Test, "rna"), (feed.Only.Decision, feed.Only.NextTests[0].Test));
        Assert.Contains("follow-up-required", feed.Warnings);
    }

    [Fact]
    public void Detected_rna_treats_after_a_negative_screen() =>
        Assert.Equal(Decision.Treat, HivFeed.Send(Screen("negative"), Rna("detected", 0.1)).Only.Decision);

    public static TheoryData<string> WaysToWriteKnownHiv =>
        [
            "{}",
            "{ 'verificationStatus': null }",
            "{ 'clinicalStatus': { 'text': 'inactive' } }",
            "{ 'recordedDate': '2026-03-10', 'onsetDateTime': '2015' }",
            "{ 'recordedDate': '2026-03-10', 'onsetAge': { 'value': 25, 'code': 'a' } }",
        ];

    private static Feed UndetectableWithKnownHiv(string written) =>
        HivFeed.Send(Patient("p"), Confirmed(Hiv, -2000).With(written), Rna("not detected"));

    [Theory]
    [MemberData(nameof(WaysToWriteKnownHiv))]
    public void Known_hiv_is_never_ruled_out(string written) =>
        UndetectableWithKnownHiv(written).IsHeldBy("known-disease");

    [Theory]
    [MemberData(nameof(WaysToWriteKnownHiv))]
    public void Known_hiv_is_never_tallied(string written)
    {
        var feed = UndetectableWithKnownHiv(written);
        Assert.Equal(Truth.Unverified, feed.Episodes[0].Truth);
        Assert.DoesNotContain(feed.Episodes[0].Results, result => result.IsTallied);
    }

    [Fact]
    public void Hiv_that_only_a_result_confirmed_is_known_years_later() =>
        Assert.Equal(
            "known-disease",
            HivFeed.Send(Rna("detected", -2000), Rna("not detected")).Episodes[1].Assessment.Warnings[0].Code
        );

    [Theory]
    [InlineData("{ 'recordedDate': null }")]
    [InlineData("{ 'recordedDate': '01/06/2015' }")]
    [InlineData("{ 'recordedDate': null, 'onsetString': 'years ago' }")]
    public void A_confirmation_that_cannot_be_dated_holds_the_rule_out(string written) =>
        HivFeed.Send(Confirmed(Hiv, 0).With(written), Screen("non-reactive")).IsHeldBy("already-diagnosed");

    [Fact]
    public void Hiv_2_is_diseased_although_hiv_1_rna_is_not_detected()
    {
        var hiv2 = Result("d", "p", "80203-3").With("valueCodeableConcept", Coded("LA20964-5"));
        var episode = Assert.Single(HivFeed.Send(Screen("reactive"), hiv2, Rna("not detected")).Episodes);
        Assert.Equal((Decision.Treat, Truth.Diseased), (episode.Assessment.Decision, episode.Truth));
    }

    [Fact]
    public void An_episode_stays_open_while_its_follow_up_is_due() =>
        Assert.Equal(Day(45), $"{ReactiveNearTheEndOfAnEpisode().Only.EpisodeEnd:s}Z");

    [Fact]
    public void A_follow_up_that_comes_in_time_decides_its_episode() =>
        Assert.Equal(
            Decision.Treat,
            ReactiveNearTheEndOfAnEpisode().Send(Differentiation("positive", 31)).Only.Decision
        );

    [Fact]
    public void A_follow_up_that_comes_too_late_starts_a_new_episode() =>
        Assert.Equal(2, ReactiveNearTheEndOfAnEpisode().Send(Differentiation("positive", 46)).Episodes.Count);
}
