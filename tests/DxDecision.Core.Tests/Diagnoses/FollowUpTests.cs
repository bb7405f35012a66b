using System.Text.Json.Nodes;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using static DxDecision.Testing.Charts;
using static DxDecision.Testing.Make;

namespace DxDecision.Core.Tests.Diagnoses;

/// <summary>When a quiet follow-up counts as being free of the disease.</summary>
public class FollowUpTests
{
    private const string WithFollowUp = $"{Make.Pathway}\n  diseaseFreeAfter: 90d";

    private static Feed NegativeAwaitingFollowUp() =>
        new Feed($"{Make.Pathway}\n  diseaseFreeAfter: 100d").Send(Marker("o", "p", 100));

    private static Feed NegativeAfterFollowUp()
    {
        var feed = NegativeAwaitingFollowUp();
        feed.Now = feed.Now.AddDays(30);
        return feed;
    }

    [Fact]
    public void An_episode_is_unverified_until_its_follow_up_is_complete()
    {
        var feed = NegativeAwaitingFollowUp();
        Assert.Equal((Truth.Unverified, Day(100)), (feed.Episodes[0].Truth, $"{feed.Episodes[0].ChangesAt:s}Z"));
    }

    [Fact]
    public void A_complete_follow_up_counts_as_disease_free() =>
        Assert.Equal(Truth.DiseaseFree, Assert.Single(NegativeAfterFollowUp().Episodes).Truth);

    [Fact]
    public void A_provisional_diagnosis_during_follow_up_leaves_the_episode_unverified()
    {
        var feed = NegativeAfterFollowUp().Send(Diagnosis("c", "p", "provisional", Day(95)));
        Assert.Equal(Truth.Unverified, Assert.Single(feed.Episodes).Truth);
    }

    public static TheoryData<string> Mentions =>
        [
            .. new[]
            {
                Diagnosis("c", "p", "provisional", Day(-5)),
                Confirmed(Embolism, 91),
                Confirmed(Embolism, -30).Clinically("resolved"),
                Report(Ct).Concluding(Embolism),
                Culture("equivocal", 3),
            }.Select(mention => mention.ToJsonString()),
        ];

    [Theory]
    [MemberData(nameof(Mentions))]
    public void Follow_up_never_presumes_health_beside_a_mention_of_the_disease(string mention)
    {
        var feed = new Feed(WithFollowUp).Send(DDimer(900));
        Assert.Equal(VerificationBasis.FollowUp, feed.Episodes[0].Verification.Basis);
        Assert.Equal(Truth.Unverified, feed.Send(JsonNode.Parse(mention)).Episodes[0].Truth);
    }

    [Fact]
    public void Follow_up_does_not_clear_a_patient_whom_a_rule_sent_to_treatment() =>
        Assert.Equal(
            VerificationBasis.Treated,
            new Feed(Starter("pulmonary-embolism")).Send(DDimer(900), CtScan("positive")).Episodes[0].Verification.Basis
        );

    [Fact]
    public void Follow_up_does_not_clear_a_patient_who_returns_to_a_positive_scan() =>
        Assert.Equal(
            Truth.Unverified,
            new Feed(Starter("pulmonary-embolism"))
                .Send(Wells(1), DDimer(300), CtScan("positive", 20))
                .Episodes[0]
                .Truth
        );
}
