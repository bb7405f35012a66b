using DxDecision.Core.Assessments;
using DxDecision.Core.Pathways;
using static DxDecision.Testing.Charts;
using static DxDecision.Testing.Make;

namespace DxDecision.Fhir.Tests;

/// <summary>Decisions on ordinary charts, under the starter pathways unless a test says otherwise.</summary>
public class PatientChartTests
{
    private static Feed EmbolismFeed => new(Starter("pulmonary-embolism"));

    private static Feed HivFeed => new(Starter("hiv"));

    private static Feed StrepFeed => new(Starter("strep-pharyngitis"));

    [Fact]
    public void A_d_dimer_that_fell_on_heparin_is_held() =>
        EmbolismFeed.Send(Wells(1), DDimer(4000), DDimer(700, 3)).IsHeldBy("result-set-aside");

    [Fact]
    public void A_preliminary_value_that_was_never_finalised_holds_a_later_rule_out() =>
        EmbolismFeed
            .Send(Wells(1), DDimer(4000).With("status", "preliminary"), DDimer(700, 3))
            .IsHeldBy("result-set-aside");

    [Fact]
    public void A_score_that_fell_after_the_result_does_not_rule_out() =>
        EmbolismFeed.Send(Wells(7), DDimer(400), Wells(3, 2)).IsHeldBy("result-set-aside");

    [Fact]
    public void Results_that_were_set_aside_are_also_tried_together()
    {
        var feed = new Feed(
            """
            id: two
            condition: [snomed|1]
            episode: 7d
            pretest: { rules: [{ probability: 0.1 }] }
            thresholds: { test: 0.03, treat: 0.85 }
            tests:
              - { id: a, codes: ['urn:t|a'], intervals: &low [{ below: 1, lr: 0.2 }, { from: 1, lr: 0.9 }] }
              - { id: b, codes: ['urn:t|b'], intervals: *low }
            """
        );
        feed.Send(
            Number("a1", "p", "urn:t|a", 5),
            Number("a2", "p", "urn:t|a", 0, time: Day(1)),
            Number("b2", "p", "urn:t|b", 0, time: Day(1))
        );
        Assert.Equal(Decision.RuleOut, feed.Only.Decision);
        feed.Send(Number("b1", "p", "urn:t|b", 5)).IsHeldBy("result-set-aside");
    }

    [Fact]
    public void A_repeat_that_agrees_still_rules_out() =>
        Assert.Equal(Decision.RuleOut, EmbolismFeed.Send(Wells(1), DDimer(450), DDimer(200, 3)).Only.Decision);

    [Theory]
    [InlineData(Embolism)]
    [InlineData("http://hl7.org/fhir/sid/icd-10-cm|I2699")]
    [InlineData("http://snomed.info/sct|10828004")]
    public void A_ct_report_that_concludes_with_embolism_treats(string conclusion)
    {
        var assessment = EmbolismFeed.Send(Wells(1), DDimer(700), Report(Ct, 0.1).Concluding(conclusion)).Only;
        Assert.Equal(Decision.Treat, assessment.Decision);
        Assert.Empty(assessment.NextTests);
    }

    [Fact]
    public void A_negative_scan_does_not_clear_a_second_visit()
    {
        object[] chart = [Wells(1), DDimer(1600), CtScan("negative"), Wells(4.5m, 6), DDimer(900, 6)];
        var assessment = EmbolismFeed.Send(chart).Only;
        Assert.Equal((Decision.Test, "ct-angiography"), (assessment.Decision, assessment.NextTests[0].Test));
        Assert.Contains(assessment.NotCounted, left => left.Reason == "expired");

        var withoutValidity = Starter("pulmonary-embolism")
            .Split("examples:")[0]
            .Replace("validFor:", "# validFor:", StringComparison.Ordinal);
        new Feed(withoutValidity).Send(chart).IsHeldBy("result-set-aside");
    }

    [Fact]
    public void A_positive_scan_treats_and_does_not_expire()
    {
        Assert.Equal(Decision.Treat, EmbolismFeed.Send(Wells(4), DDimer(900), CtScan("positive")).Only.Decision);
        Assert.Equal(Decision.Treat, EmbolismFeed.Send(Wells(1), CtScan("positive"), DDimer(200, 5)).Only.Decision);
    }

    [Fact]
    public void A_positive_scan_holds_a_rule_out_in_the_next_episode_until_it_is_refuted()
    {
        var feed = EmbolismFeed.Send(Wells(1), CtScan("positive"), Wells(1, 10), DDimer(200, 10));
        Assert.Equal(
            (Decision.Test, "treated-earlier"),
            (feed.Episodes[1].Assessment.Decision, feed.Episodes[1].Assessment.Warnings[0].Code)
        );
        Assert.Equal(Decision.RuleOut, feed.Send(Refuted(Embolism, 2)).Episodes[1].Assessment.Decision);
    }

    [Theory]
    [InlineData(45, 400, Decision.RuleOut)]
    [InlineData(80, 700, Decision.RuleOut)]
    [InlineData(45, 700, Decision.Test)]
    public void An_unlikely_patient_below_the_age_adjusted_cutoff_is_ruled_out_by_the_cited_rule(
        int age,
        int value,
        Decision decision
    )
    {
        var assessment = EmbolismFeed
            .Send(Patient("p", $"{2026 - age}-01-01"), Wells(4), DDimer(value))
            .Episodes[0]
            .Explained();
        Assert.Equal(decision, assessment.Decision);
        Assert.True(assessment.Probability > 0.03);
        Assert.Equal(
            decision == Decision.RuleOut,
            assessment.Explanation.Any(sentence =>
                sentence.Contains("rule out. Source: Righini 2014", StringComparison.Ordinal)
            )
        );
    }

    [Fact]
    public void A_deciding_rule_names_the_fact_that_it_lacks() =>
        Assert.Contains(EmbolismFeed.Send(Patient("p"), DDimer(400)).Only.Warnings, warning =>
            warning is { Code: "missing-context", CanChangeDecision: true }
        );

    [Fact]
    public void When_no_test_is_left_it_says_so_and_what_is_uncertain()
    {
        var assessment = EmbolismFeed.Send(Wells(4), DDimer(1200), CtScan("negative")).Only;
        Assert.Equal(Decision.Test, assessment.Decision);
        Assert.Contains(
            "about 5 in 100",
            assessment.Warnings.Single(warning => warning.Code == "no-test-left").Detail,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    [InlineData(-0.01)]
    public void A_positive_culture_treats_but_the_missed_case_is_still_counted(double day)
    {
        var episode = Assert.Single(
            StrepFeed.Send(Patient("p", "2018-01-01"), Antigen("negative"), Culture("positive", day)).Episodes
        );
        Assert.Equal(
            (Decision.Treat, Decision.RuleOut, Truth.Diseased),
            (episode.Assessment.Decision, episode.BlindDecision, episode.Truth)
        );
        Assert.StartsWith(
            "The reference standard is positive",
            episode.Explained().Explanation[0],
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("Streptococcus pyogenes, heavy growth", "final", "reference-unreadable")]
    [InlineData("positive", "preliminary", "positive-set-aside")]
    public void A_culture_that_may_be_positive_holds_the_rule_out(string answer, string status, string warning) =>
        StrepFeed.Send(Antigen("negative"), Culture(answer).With("status", status)).IsHeldBy(warning);

    [Fact]
    public void A_culture_that_is_only_awaited_holds_nothing() =>
        Assert.Equal(
            Decision.RuleOut,
            StrepFeed.Send(Antigen("negative"), Result("c", "p", "11268-0").With("status", "registered")).Only.Decision
        );

    [Fact]
    public void Detected_rna_treats_after_a_negative_screen() =>
        Assert.Equal(Decision.Treat, HivFeed.Send(Screen("negative"), Rna("detected", 0.1)).Only.Decision);

    [Theory]
    [InlineData("{}")]
    [InlineData("{ 'verificationStatus': null }")]
    [InlineData("{ 'clinicalStatus': { 'text': 'inactive' } }")]
    [InlineData("{ 'recordedDate': '2026-03-10', 'onsetDateTime': '2015' }")]
    [InlineData("{ 'recordedDate': '2026-03-10', 'onsetAge': { 'value': 25, 'code': 'a' } }")]
    public void Known_hiv_is_never_ruled_out_and_never_tallied(string written)
    {
        var feed = HivFeed.Send(Patient("p"), Confirmed(Hiv, -2000).With(written), Rna("not detected"));
        feed.IsHeldBy("known-disease");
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
        HivFeed.Send(Confirmed(Hiv, 0).With(written), Rna("not detected")).IsHeldBy("already-diagnosed");

    [Fact]
    public void Hiv_2_is_diseased_although_hiv_1_rna_is_not_detected()
    {
        var hiv2 = Result("d", "p", "80203-3").With("valueCodeableConcept", Coded("LA20964-5"));
        var episode = Assert.Single(HivFeed.Send(Screen("reactive"), hiv2, Rna("not detected")).Episodes);
        Assert.Equal((Decision.Treat, Truth.Diseased), (episode.Assessment.Decision, episode.Truth));
    }

    [Fact]
    public void An_episode_stays_open_while_its_follow_up_is_due()
    {
        var feed = HivFeed.Send(Screen("negative"), Screen("reactive", 29));
        Assert.Equal(Day(45), $"{feed.Only.EpisodeEnd:s}Z");
        Assert.Equal(Decision.Treat, feed.Send(Differentiation("positive", 31)).Only.Decision);
        Assert.Equal(
            2,
            HivFeed.Send(Screen("negative"), Screen("reactive", 29), Differentiation("positive", 46)).Episodes.Count
        );
    }

    [Fact]
    public void A_mended_haemoglobin_leaves_the_assessment_and_its_true_positive()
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
    public void A_later_fact_fills_in_an_unknown_but_does_not_swallow_a_later_episode()
    {
        Feed Anaemia() => new Feed(Starter("iron-deficiency")).Send(Patient("p", sex: "female"));
        Assert.Empty(Anaemia().Send(Ferritin(6), Haemoglobin(14, 1), Haemoglobin(9, 20)).Episodes);
        var later = Anaemia().Send(Haemoglobin(14), Ferritin(60), Haemoglobin(9, 20), Ferritin(5, 20)).Only;
        Assert.Equal((Day(20), Decision.Treat), ($"{later.EpisodeStart:s}Z", later.Decision));
    }

    [Theory]
    [InlineData(102.2, "[degF]", null, 0.5)]
    [InlineData(102.1, "[degF]", null, 0.1)]
    [InlineData(102.2, "°F", "[degF]", 0.5)]
    [InlineData(102.2, "F", null, 0.5)]
    [InlineData(312.15, "K", null, 0.5)]
    [InlineData(39, "deg C", "Cel", 0.5)]
    [InlineData(102.2, "°C", "[degF]", 0.1)]
    public void Temperatures_convert_exactly_unless_the_unit_contradicts_itself(
        decimal value,
        string unit,
        string code,
        double pretest
    )
    {
        var feed = new Feed(
            Make.Pathway.Replace(
                    "[\"urn:example:score|wells\"], above: 6",
                    "[loinc|8310-5], unit: Cel, from: 39",
                    StringComparison.Ordinal
                )
                .Replace("0.49", "0.5", StringComparison.Ordinal)
                .Replace("0.15", "0.1", StringComparison.Ordinal)
        );
        var temperature = Number("t", "p", "8310-5", value, unit);
        temperature["valueQuantity"]["code"] = code;
        Assert.Equal(pretest, feed.Send(temperature, DDimer(100)).Only.PretestProbability);
    }

    [Fact]
    public void A_diagnosis_made_by_the_time_of_the_last_result_holds_the_rule_out()
    {
        var feed = new Feed().Send(Confirmed(Embolism, -0.02), DDimer(100));
        feed.IsHeldBy("already-diagnosed");
        Assert.Equal((Decision.RuleOut, Truth.Diseased), (feed.Episodes[0].BlindDecision, feed.Episodes[0].Truth));
    }

    [Fact]
    public void A_later_diagnosis_leaves_the_rule_out_but_comes_first()
    {
        var assessment = new Feed().Send(DDimer(100), Confirmed(Embolism, 20)).Episodes[0].Explained();
        Assert.Equal((Decision.RuleOut, "contradicted"), (assessment.Decision, assessment.Warnings[0].Code));
        Assert.StartsWith("The disease has since been diagnosed", assessment.Explanation[0], StringComparison.Ordinal);
        Assert.StartsWith("diagnosed since", Explainer.Headline(assessment), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("", "{}", true)]
    [InlineData("knownFor: 100d", "{}", false)]
    [InlineData("knownFor: 300d", "{}", true)]
    [InlineData("", "{ 'abatementDateTime': '2026-01-01' }", false)]
    [InlineData("", "{ 'abatementDateTime': '2026-04-01' }", true)]
    [InlineData("", "{ 'abatementDateTime': '9999-12-31' }", true)]
    [InlineData("", "{ 'clinicalStatus': { 'text': 'remission' } }", false)]
    [InlineData("", "{ 'clinicalStatus': { 'text': 'relapse' }, 'abatementDateTime': '2026-01-01' }", true)]
    public void An_earlier_diagnosis_is_known_until_it_ends_or_lapses(string setting, string written, bool isKnown)
    {
        var feed = new Feed($"{Make.Pathway}\n  {setting}").Send(Confirmed(Embolism, -200).With(written), DDimer(100));
        Assert.Equal(isKnown ? Decision.Test : Decision.RuleOut, feed.Only.Decision);
        Assert.Equal(isKnown, feed.Warnings.Contains("known-disease"));
    }

    [Fact]
    public void Refuting_a_recurrence_does_not_end_an_active_diagnosis() =>
        new Feed().Send(Confirmed(Embolism, -30), Refuted(Embolism, -10), DDimer(100)).IsHeldBy("known-disease");

    [Fact]
    public void A_result_from_before_the_diagnosis_counts_however_early_the_onset() =>
        Assert.Equal(
            "3000 ng/mL",
            new Feed().Send(DDimer(3000), Confirmed(Embolism, 0.2).With("onsetDateTime", Day(-100))).Verdict
        );

    [Theory]
    [InlineData(Ct, -10)]
    [InlineData("24627-2", 0)]
    public void A_report_that_found_the_disease_holds_a_rule_out_whatever_its_code_or_episode(string code, int day) =>
        Assert.Equal(
            Decision.Test,
            new Feed().Send(Report(code, day).Concluding(Embolism), DDimer(100)).Episodes[^1].Assessment.Decision
        );

    [Fact]
    public void A_rule_out_tells_of_an_earlier_treat_and_of_a_diagnosis_with_no_status()
    {
        var feed = new Feed().Send(
            Wells(7, -20),
            DDimer(3000, -20),
            CtScan("positive", -20),
            DDimer(100),
            Confirmed(Embolism, -400).With("{ 'verificationStatus': null }")
        );
        Assert.Equal(
            ["earlier-episode-unsettled", "diagnosis-not-counted"],
            feed.Episodes[1].Assessment.Warnings.Take(2).Select(warning => warning.Code)
        );
    }

    [Theory]
    [InlineData(-80, Decision.Test)]
    [InlineData(-100, Decision.RuleOut)]
    public void A_positive_reference_result_is_known_for_the_reference_window(int day, Decision decision) =>
        Assert.Equal(decision, new Feed().Send(Culture("positive", day), DDimer(100)).Only.Decision);

    [Theory]
    [InlineData("male", 1)]
    [InlineData("female", 0)]
    [InlineData(null, 1)]
    public void Not_reverses_a_when_and_leaves_an_unknown_unknown(string sex, int episodes)
    {
        var feed = new Feed(
            $"{Make.Pathway}\nappliesWhen: {{ any: [{{ not: {{ any: [{{ sex: female }}] }} }}] }}"
        ).Send(Patient("p", sex: sex), DDimer(100));
        Assert.Equal(episodes, feed.Episodes.Count);
    }
}
