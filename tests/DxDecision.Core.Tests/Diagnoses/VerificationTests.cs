using System.Text.Json.Nodes;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using static DxDecision.Core.Tests.Diagnoses.Tallies;
using static DxDecision.Testing.Charts;
using static DxDecision.Testing.Make;

namespace DxDecision.Core.Tests.Diagnoses;

/// <summary>What verifies an episode, with diagnoses as EHRs write them.</summary>
public class VerificationTests
{
    private const string WithFollowUp = $"{Make.Pathway}\n  diseaseFreeAfter: 90d";

    private static JsonObject DiagnosisWithNoStatus => Confirmed(Embolism, 1).With("{ 'verificationStatus': null }");

    private static string VerificationDetail(params object[] chart) =>
        new Feed().Send([DDimer(900), .. chart]).Episodes[0].Explained().Verification.Detail;

    [Theory]
    [InlineData(
        "{ 'onsetDateTime': '2015-04-02', 'abatementDateTime': '2015-10-01' }",
        VerificationBasis.EarlierIllness,
        Truth.DiseaseFree
    )]
    [InlineData("{ 'onsetDateTime': '2015' }", VerificationBasis.EarlierIllness, Truth.DiseaseFree)]
    [InlineData(
        "{ 'abatementPeriod': { 'start': '2015-05', 'end': '2015-10' } }",
        VerificationBasis.EarlierIllness,
        Truth.DiseaseFree
    )]
    [InlineData(
        "{ 'onsetAge': { 'value': 35, 'unit': 'years' } }",
        VerificationBasis.EarlierIllness,
        Truth.DiseaseFree
    )]
    [InlineData("{}", VerificationBasis.UnclearDates, Truth.Unverified)]
    [InlineData("{ 'onsetString': 'some years ago' }", VerificationBasis.UnclearDates, Truth.Unverified)]
    public void A_resolved_embolism_that_is_listed_again_verifies_nothing(
        string dates,
        VerificationBasis basis,
        Truth afterFollowUp
    )
    {
        object[] chart = [Patient("p"), DDimer(100), Confirmed(Embolism, 20).Clinically("resolved").With(dates)];
        var episode = Assert.Single(new Feed().Send(chart).Episodes);
        Assert.Equal(
            (Truth.Unverified, basis, Decision.RuleOut),
            (episode.Truth, episode.Verification.Basis, episode.Assessment.Decision)
        );
        Assert.Equal(afterFollowUp, new Feed(WithFollowUp).Send(chart).Episodes[0].Truth);
    }

    [Theory]
    [InlineData("abatementDateTime", 60)]
    [InlineData("onsetDateTime", -3)]
    public void An_illness_of_this_episode_still_verifies_it_once_resolved(string field, int day)
    {
        var resolved = Confirmed(Embolism, 1).Clinically("resolved").With(field, Day(day));
        Assert.Equal(Truth.Diseased, new Feed().Send(DDimer(900), resolved).Episodes[0].Truth);
    }

    [Theory]
    [InlineData("{ 'recordedDate': '2026-03-01T11:40:00Z' }")]
    [InlineData("{ 'recordedDate': null, 'onsetDateTime': '2026-03-01T00:00:00Z' }")]
    public void A_diagnosis_dated_just_ahead_of_the_draw_is_a_true_positive(string dating)
    {
        var provisional = Diagnosis("c", "p", "provisional").With(dating).Version(1);
        var confirmed = Diagnosis("c", "p", "confirmed").With(dating).Version(2);
        Assert.Equal(
            new Counts(1, 0, 0, 0),
            Tally(new Feed(WithFollowUp).Send(provisional, DDimer(900), confirmed), "marker")
        );
    }

    [Fact]
    public void An_exclusion_dated_just_ahead_of_the_draw_verifies_too() =>
        Assert.Equal(new Counts(0, 1, 0, 0), Tally(new Feed().Send(Refuted(Embolism, -0.02), DDimer(900)), "marker"));

    [Fact]
    public void A_reference_result_outranks_a_later_diagnosis() =>
        Assert.Equal(
            [Truth.DiseaseFree],
            Truths(
                new Feed().Send(
                    Marker("o", "p", 100),
                    Answer("r", "p", "11268-0", "negative"),
                    Diagnosis("c", "p", "confirmed")
                )
            )
        );

    [Fact]
    public void The_culture_outranks_a_diagnosis_written_down_from_the_antigen_test()
    {
        var feed = new Feed(Starter("strep-pharyngitis"));
        for (var i = 0; i < 70; i++)
        {
            var isFalsePositive = i < 4;
            feed.Send(
                Antigen(isFalsePositive ? "positive" : "negative", patient: $"p{i}"),
                Culture("negative", patient: $"p{i}")
            );
            feed.Send(isFalsePositive ? [Confirmed(Strep, 0.05, $"p{i}")] : []);
        }

        Assert.Equal(0.943, AccuracyReport.Of(Tally(feed, "rapid-antigen"), new()).Specificity.Value.Value, 3);
        Assert.Equal(["Condition/p0-confirmed-0.05"], feed.Episodes[0].Verification.Disagreeing);
        Assert.Contains(feed.Episodes[0].Assessment.Warnings, warning => warning.Code == "reference-disagrees");
    }

    [Fact]
    public void Rna_that_treatment_has_made_undetectable_is_monitoring()
    {
        var feed = new Feed(Starter("hiv"));
        for (var i = 0; i < 100; i++)
        {
            var confirmation = i % 4 < 2 ? Rna("detected", 1, $"p{i}") : Confirmed(Hiv, 2, $"p{i}");
            feed.Send(
                Screen("reactive", 0, $"p{i}"),
                confirmation,
                Rna(i % 2 == 0 ? "not detected" : "detected", 28, $"p{i}")
            );
        }

        Assert.Equal(new Counts(100, 0, 0, 0), Tally(feed, "screen"));
    }

    [Fact]
    public void Neither_a_negative_differentiation_nor_an_old_rna_clears_a_reactive_screen() =>
        Assert.Equal(
            Truth.Unverified,
            new Feed(Starter("hiv"))
                .Send(Rna("not detected", -20), Screen("reactive"), Differentiation("negative"))
                .Episodes[0]
                .Truth
        );

    [Theory]
    [InlineData("acute-heart-failure", "33762-6", "http://hl7.org/fhir/sid/icd-10-cm|I50.9")]
    [InlineData("acute-heart-failure", "33762-6", "http://hl7.org/fhir/sid/icd-10|I110")]
    [InlineData("acute-heart-failure", "33762-6", "http://snomed.info/sct|88805009")]
    [InlineData("iron-deficiency", "2276-4", "http://hl7.org/fhir/sid/icd-10|D50.9")]
    [InlineData("hiv", "56888-1", "http://hl7.org/fhir/sid/icd-10-cm|B20")]
    [InlineData("hiv", "56888-1", "http://hl7.org/fhir/sid/icd-10|Z21")]
    [InlineData("strep-pharyngitis", "78012-2", "http://hl7.org/fhir/sid/icd-10-cm|J02.0")]
    [InlineData("strep-pharyngitis", "78012-2", "http://hl7.org/fhir/sid/icd-10-cm|j020")]
    public void The_starters_know_the_codes_that_hospitals_send(string starter, string test, string code) =>
        Assert.Equal(
            Truth.Diseased,
            new Feed(Starter(starter)).Send(Result("o", "p", test), Confirmed(code, 1)).Episodes[0].Truth
        );

    [Fact]
    public void A_condition_with_no_status_verifies_nothing_by_default()
    {
        var strict = new Feed(WithFollowUp).Send(DDimer(900), DiagnosisWithNoStatus);
        Assert.Equal(
            (IntakeOutcome.NotCounted, "no-verification-status"),
            (strict.Last[0].Outcome, strict.Last[0].Problem.Reason)
        );
        Assert.Equal(
            (Truth.Unverified, VerificationBasis.NoVerificationStatus),
            (strict.Episodes[0].Truth, strict.Episodes[0].Verification.Basis)
        );
    }

    [Fact]
    public void A_condition_with_no_status_verifies_where_the_pathway_says_so()
    {
        var starter = new Feed(Starter("pulmonary-embolism")).Send(DDimer(900), DiagnosisWithNoStatus);
        Assert.Equal((IntakeOutcome.Counted, Truth.Diseased), (starter.Last[0].Outcome, starter.Episodes[0].Truth));
    }

    [Fact]
    public void An_assessment_names_the_diagnosis_that_verified_it() =>
        Assert.Equal(
            "The disease was confirmed by a diagnosis (Condition/p-confirmed-1, 2026-03-02).",
            VerificationDetail(Confirmed(Embolism, 1))
        );

    [Fact]
    public void An_assessment_names_the_reference_result_that_verified_it() =>
        Assert.Equal(
            "The disease was excluded by the reference standard (Observation/p-culture-0, 2026-03-01).",
            VerificationDetail(Culture("negative"))
        );

    [Fact]
    public void An_assessment_says_when_nothing_has_come_to_verify_it() =>
        Assert.Equal("Not verified: no diagnosis or reference result has come for this episode.", VerificationDetail());

    [Fact]
    public void An_assessment_says_when_a_diagnosis_belongs_to_another_time() =>
        Assert.Contains(
            "belongs to another time",
            VerificationDetail(Confirmed(Embolism, 91)),
            StringComparison.Ordinal
        );
}
