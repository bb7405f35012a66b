using System.Text.Json.Nodes;
using DxDecision.Core;
using DxDecision.Core.Assessments;
using DxDecision.Core.Pathways;
using static DxDecision.Testing.Charts;

namespace DxDecision.Hl7.Tests;

/// <summary>The starters on whole charts: visits, exclusions, estimates, death, and results after a diagnosis.</summary>
public class WholeChartTests
{
    private const string Icd10 = "http://hl7.org/fhir/sid/icd-10-cm|";

    private static readonly string Score = Obx(1).With((3, "wells^Wells^urn:example:score"), (6, ""));

    private static Feed Chart(params object[] resources) =>
        new Feed(Starter("pulmonary-embolism")).Send([Make.Patient("p"), .. resources]);

    private static JsonObject In(string visit, JsonObject resource) =>
        resource.With($"{{ 'encounter': {{ 'reference': 'Encounter/{visit}' }} }}");

    private static JsonObject Stay(string id, double from, double until) =>
        Make.Json(
            $"{{ 'resourceType': 'Encounter', 'id': '{id}', 'status': 'finished', 'subject': {{ 'reference': 'Patient/p' }}, "
                + $"'period': {{ 'start': '{Make.Day(from)}', 'end': '{Make.Day(until)}' }} }}"
        );

    private static JsonObject Estimate(int percent) =>
        Make.Json(
                $"{{ 'resourceType': 'RiskAssessment', 'id': 'r', 'status': 'final', 'subject': {{ 'reference': 'Patient/p' }}, 'occurrenceDateTime': '{Make.Day(-0.01)}' }}"
            )
            .With(
                "prediction",
                new JsonArray(new JsonObject { ["outcome"] = Make.Coded(Embolism), ["probabilityDecimal"] = percent })
            );

    private static string Decisions(Feed feed) =>
        string.Join(' ', feed.Episodes.Select(episode => episode.Assessment.Decision.Name()));

    private static string At(string time, string visit, string obx) =>
        Oru(Pid(), Pv1(visit), Obr(time).With((7, time)), obx);

    [Fact]
    public void The_score_of_last_weeks_visit_is_shown_and_not_used()
    {
        var feed = Chart(In("a", Wells(1, -6)), In("b", DDimer(400)));
        feed.IsHeldBy("missing-context");
        Assert.Contains(feed.Only.Context, finding =>
            finding is { Display: "1", SetAside: "it belongs to another visit" }
        );
    }

    [Fact]
    public void A_known_end_parts_facts_that_name_no_visit() =>
        Assert.Equal("test", Decisions(Chart(Stay("a", -6.1, -5.9), Wells(1, -6), DDimer(400))));

    [Fact]
    public void A_score_counts_through_its_own_visit_an_admission_and_a_feed_without_visits()
    {
        Assert.Equal("rule-out", Decisions(Chart(In("a", Wells(1, -2)), In("a", DDimer(400)))));
        Assert.Equal("rule-out", Decisions(Chart(Wells(1, -2), DDimer(400))));
        Assert.Equal("rule-out", Decisions(Chart(In("a", Wells(1, -0.02)), In("lab", DDimer(400)))));
        Assert.Equal("rule-out", Decisions(Chart(Stay("old", -30, -29), In("a", Wells(1, -0.2)), DDimer(400))));
        Assert.Equal(
            "rule-out",
            Decisions(
                Chart(
                    Stay("ed", -0.1, 0.2),
                    Stay("ward", 0.2, 3),
                    In("ed", Wells(5)),
                    In("ed", DDimer(900)),
                    In("ward", CtScan("negative", 0.8))
                )
            )
        );
    }

    [Fact]
    public void A_miss_stays_a_miss_when_the_patient_returns()
    {
        var feed = Chart(
            In("a", Wells(1)),
            In("a", DDimer(300)),
            In("b", Wells(7, 2)),
            In("b", CtScan("positive", 2.1)),
            Confirmed(Embolism, 2.2)
        );
        Assert.Equal("rule-out treat", Decisions(feed));
        Assert.Equal(
            (Truth.Diseased, "contradicted"),
            (feed.Episodes[0].Truth, feed.Episodes[0].Assessment.Warnings[0].Code)
        );
    }

    [Theory]
    [InlineData("V1", "V2", false, "rule-out test")]
    [InlineData("", "", true, "rule-out test")]
    [InlineData("V1", "V1", true, "test")]
    [InlineData("", "", false, "test")]
    public void In_HL7_a_new_number_or_a_discharge_ends_the_episode(
        string first,
        string second,
        bool isDischarged,
        string decisions
    )
    {
        var sender = new Sender(Starter("pulmonary-embolism"));
        sender.Send(
            At("202603011100", first, Score),
            At("202603011200", first, Obx(300)),
            At("202603031200", second, Obx(3000))
        );
        if (isDischarged)
        {
            sender.Send(Message("ADT^A03", Pid(), Pv1(first).With((45, "202603011500"))));
        }

        Assert.Equal(decisions, Decisions(sender.Feed));
    }

    [Fact]
    public void An_earlier_visits_positive_holds_until_a_scan_or_a_refutation_settles_it()
    {
        JsonObject[] chart = [In("a", Wells(1)), In("a", DDimer(3000)), In("b", Wells(1, 3)), In("b", DDimer(300, 3))];

        Assert.Equal("test test", Decisions(Chart(chart)));
        Assert.Equal("positive-set-aside", Chart(chart).Episodes[1].Assessment.Warnings[0].Code);
        Assert.Equal("rule-out rule-out", Decisions(Chart([.. chart, In("a", CtScan("negative", 0.1))])));
        Assert.Equal("test rule-out", Decisions(Chart([.. chart, In("b", CtScan("negative", 3.1))])));
        Assert.Equal("test rule-out", Decisions(Chart([.. chart, Refuted(Embolism, 1)])));
    }

    [Theory]
    [InlineData(90, Decision.Test)]
    [InlineData(25, Decision.Test)]
    [InlineData(15, Decision.RuleOut)]
    [InlineData(6, Decision.RuleOut)]
    public void An_estimate_holds_a_rules_rule_out_if_it_leaves_the_risk_above_the_threshold(
        int percent,
        Decision decision
    ) => Assert.Equal(decision, Chart(Estimate(percent), Wells(1), DDimer(400)).Only.Decision);

    [Fact]
    public void An_estimate_that_is_the_pathways_own_holds_nothing() =>
        Assert.Equal("rule-out", Decisions(Chart(Estimate(23), Wells(4), DDimer(400))));

    [Fact]
    public void A_patient_on_an_anticoagulant_is_assessed_but_neither_ruled_out_nor_tallied()
    {
        var feed = Chart(Confirmed($"{Icd10}Z79.01", -200), Wells(1), DDimer(300));
        feed.IsHeldBy("outside-population");
        Assert.False(Assert.Single(feed.Episodes[0].Results).IsTallied);
        Assert.Contains(feed.Only.Context, finding => finding.Display == "Z79.01");
    }

    [Fact]
    public void An_anticoagulant_that_has_ended_or_comes_later_excludes_nobody_and_the_assumption_is_stated()
    {
        var ended = Confirmed($"{Icd10}Z79.01", -400).Clinically("resolved");
        var feed = Chart(ended, Confirmed($"{Icd10}Z79.01", 20), Wells(1), DDimer(300));
        Assert.Equal("rule-out", Decisions(feed));
        Assert.Contains(feed.Episodes[0].Explained().Explanation, sentence =>
            sentence.StartsWith("This assumes: No anticoagulant", StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData("'deceasedDateTime': '2026-03-08'", Truth.Unverified)]
    [InlineData("'deceasedBoolean': true", Truth.Unverified)]
    [InlineData("'deceasedDateTime': '2026-05-31T23:00:00Z'", Truth.DiseaseFree)]
    [InlineData("'deceasedBoolean': false", Truth.DiseaseFree)]
    public void A_patient_who_dies_during_follow_up_is_not_presumed_healthy(string death, Truth truth) =>
        Assert.Equal(truth, Chart(Wells(1), DDimer(300), Make.Patient("p").With($"{{ {death} }}")).Episodes[0].Truth);

    [Fact]
    public void A_death_in_HL7_outlasts_a_labs_PID_and_an_update_takes_it_back()
    {
        var alive = Pid().With((30, "N"));
        var sender = new Sender(Starter("pulmonary-embolism"));
        sender.Send(Update(Pid().With((29, "20260308"), (30, "Y"))), Oru(alive, Obr(), Score, Obx(300)).Later());
        Assert.Equal(VerificationBasis.Died, sender.Feed.Episodes[0].Verification.Basis);
        Assert.Equal(Truth.DiseaseFree, sender.Send(Update(alive).Later(2)).Feed.Episodes[0].Truth);
    }

    [Fact]
    public void After_a_diagnosis_a_result_can_say_treat_but_is_not_tallied_and_a_negative_counts_for_nothing()
    {
        var recurrence = Chart(Confirmed(Embolism, -120), CtScan("positive"));
        Assert.Equal("treat", Decisions(recurrence));
        Assert.DoesNotContain(recurrence.Episodes[0].Results, result => result.IsTallied);

        var clear = Chart(Confirmed(Embolism, -120), Wells(1), DDimer(900), CtScan("negative", 0.1));
        clear.IsHeldBy("known-disease");
        Assert.Empty(clear.Only.Evidence);
    }

    [Fact]
    public void An_embolism_in_the_obstetric_chapter_is_a_miss() =>
        Assert.Equal(Truth.Diseased, Chart(Wells(1), DDimer(300), Confirmed($"{Icd10}O88.212", 9)).Episodes[0].Truth);

    [Fact]
    public void A_doubted_reference_result_verifies_nothing()
    {
        var feed = new Feed(Starter("strep-pharyngitis")).Send(
            Antigen("negative"),
            Culture("no growth").With("{ 'note': [{ 'text': 'Swab mislabelled' }] }")
        );
        Assert.Equal(Truth.Unverified, feed.Episodes[0].Truth);
    }

    [Fact]
    public void The_explanation_tells_every_fact_that_was_read_or_set_aside()
    {
        var feed = new Feed(Starter("pulmonary-embolism")).Send(
            Make.Patient("p", "1950-01-01"),
            Wells(3, -0.25),
            Wells(1),
            DDimer(820),
            DDimer(640, 0.25)
        );
        var told = feed.Episodes[0].Explained().Explanation;

        Assert.Contains(
            "Read: Age 76; Wells score 1 at 2026-03-01 12:00 UTC; D-dimer 640 ng/mL at 2026-03-01 18:00 UTC, where positive is >=760 ng/mL.",
            told
        );
        Assert.Contains(
            "Set aside: Wells score 3 at 2026-03-01 06:00 UTC (a later one stands instead); D-dimer 820 ng/mL at 2026-03-01 12:00 UTC (repeated).",
            told
        );
    }

    [Fact]
    public void A_new_visit_number_does_not_wipe_out_the_suspicion_of_hours_ago()
    {
        Assert.Equal("test", Decisions(Chart(In("a", Wells(7.5m, -0.06)), In("b", DDimer(200)))));
        Chart(In("a", Wells(7.5m, -0.7)), In("b", DDimer(200))).IsHeldBy("result-set-aside");
        Assert.Equal("rule-out", Decisions(Chart(In("a", Wells(7.5m, -0.7)), In("b", Wells(1)), In("b", DDimer(200)))));

        var estimated = Chart(In("a", Estimate(90)), In("b", Wells(1, 0.7)), In("b", DDimer(400, 0.7)));
        estimated.IsHeldBy("result-set-aside");
        Assert.Contains(estimated.Only.Context, finding => finding is { Display: "90%", SetAside: not null });
    }

    [Fact]
    public void An_admission_with_a_new_number_and_no_discharge_is_one_stay()
    {
        var emergency = Oru(Pid(), Pv1("E1").With((2, "E")), Obr().With((7, "202603010400")), Score);
        var sender = new Sender(Starter("pulmonary-embolism")).Send(emergency, At("202603011200", "W1", Obx(400)));
        Assert.Equal("rule-out", Decisions(sender.Feed));
    }

    [Theory]
    [InlineData("<20", "", Truth.DiseaseFree)]
    [InlineData("<20", "DET", Truth.Unverified)]
    [InlineData("35", "", Truth.Diseased)]
    public void RNA_that_is_detected_never_excludes_HIV(string value, string flag, Truth truth)
    {
        var screen = Obx("Reactive").With((2, "ST"), (3, "56888-1^^LN"), (6, ""));
        var load = Obx(value).With((3, "20447-9^^LN"), (6, "copies/mL"), (8, flag));
        var sender = new Sender(Starter("hiv")).Send(
            Oru(Pid(), Obr(), screen, screen.With((3, "80203-3^^LN"), (5, "HIV Negative")), load)
        );
        Assert.Equal(
            (truth, truth == Truth.DiseaseFree),
            (sender.Feed.Episodes[0].Truth, sender.Feed.Only.Decision == Decision.RuleOut)
        );
    }
}
