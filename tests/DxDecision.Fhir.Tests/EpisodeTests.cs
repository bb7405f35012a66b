using DxDecision.Core.Assessments;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using static DxDecision.Testing.Make;
using TestResult = DxDecision.Core.Pathways.TestResult;

namespace DxDecision.Fhir.Tests;

/// <summary>The rules that depend on when things happened, from FHIR to the assessment.</summary>
public class EpisodeTests
{
    private static System.Text.Json.Nodes.JsonObject Wells(string id, decimal score, string time) =>
        Number(id, "p", "urn:example:score|wells", score, time: time);

    private static System.Text.Json.Nodes.JsonObject Estimate(string value, string time = "2026-03-01T11:00:00Z") =>
        Json(
            $"{{ 'resourceType': 'RiskAssessment', 'id': 'r', 'status': 'final', 'subject': {{ 'reference': 'Patient/p' }}, 'occurrenceDateTime': '{time}', "
                + $"'prediction': [{{ 'outcome': {Coded("http://snomed.info/sct|59282003")}, 'probabilityDecimal': {value} }}] }}"
        );

    private static IEnumerable<Truth> Truths(Feed feed) => feed.Episodes.Select(episode => episode.Truth);

    [Fact]
    public void An_episode_takes_all_within_its_length_and_the_latest_counts_but_the_first_is_tallied()
    {
        var episodes = new Feed()
            .Send(Marker("c", "p", 1, "2026-03-08T12:00:01Z"), Marker("b", "p", 3000, Day(7)), Marker("a", "p", 100))
            .Episodes;
        Assert.Equal(["b", "c"], episodes.Select(episode => episode.Assessment.Evidence.Single().Observation));
        Assert.Equal("a", episodes[0].Results.Single(result => result.IsTallied).Observation);
        Assert.Equal(0.46875, episodes[0].Assessment.Probability);
    }

    [Fact]
    public void A_rule_out_is_held_when_it_cannot_be_trusted()
    {
        void Held(string warning, params object[] results)
        {
            var feed = new Feed(Make.Pathway.Replace("0.15", "0.02", StringComparison.Ordinal)).Send(results);
            Assert.Equal(Decision.Test, feed.Only.Decision);
            Assert.Contains(warning, feed.Warnings);
            Assert.True(feed.Only.Probability < 0.03);
        }

        Held("no-usable-result", Scan("a", "p", "equivocal"));
        Held("newest-unusable", Marker("a", "p", 100), Marker("b", "p", 100, Day(1)).With("status", "preliminary"));
        Held("positive-set-aside", Marker("a", "p", 3000), Marker("b", "p", 100, Day(1)));
        Held(
            "positive-set-aside",
            Scan("a", "p", "negative"),
            Answer("b", "p", "urn:example:lab|ultrasound", "positive")
        );
        Assert.Equal(
            Decision.RuleOut,
            new Feed()
                .Send(Scan("a", "p", "invalid"), Marker("b", "p", 100), Scan("c", "p", "negative", Day(1)))
                .Only.Decision
        );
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
    public void An_equivocal_result_is_tallied_only_when_there_is_no_other()
    {
        var feed = new Feed().Send(Scan("a", "p", "equivocal"), Scan("b", "p", "inconclusive", Day(1)));
        Assert.Equal(TestResult.Indeterminate, feed.Episodes[0].Results.Single().Result);
        Assert.Equal(
            TestResult.Positive,
            feed.Send(Scan("c", "p", "positive", Day(2))).Episodes[0].Results.Single().Result
        );
    }

    [Theory]
    [InlineData(-7.01, 0.15)]
    [InlineData(-7, 0.49)]
    [InlineData(7, 0.49)]
    [InlineData(7.01, 0.15)]
    public void Context_is_read_from_one_episode_before_the_start_to_the_end(double days, double pretest) =>
        Assert.Equal(pretest, new Feed().Send(Marker("o", "p", 600), Wells("w", 7, Day(days))).Only.PretestProbability);

    [Fact]
    public void The_latest_context_stands() =>
        Assert.Equal(
            0.15,
            new Feed()
                .Send(Marker("o", "p", 600), Wells("b", 2, Day(-1)), Wells("a", 7, Day(-2)))
                .Only.PretestProbability
        );

    [Theory]
    [InlineData("provisional", "2026-03-01", 1)]
    [InlineData("confirmed", "2019", 1)]
    [InlineData("confirmed", "2026-03-01T12:00:01Z", 0)]
    [InlineData("refuted", "2019", 0)]
    [InlineData("entered-in-error", "2019", 0)]
    public void A_condition_counts_if_dated_by_the_start_and_not_refuted(string status, string date, int modifiers) =>
        Assert.Equal(
            modifiers,
            new Feed()
                .Send(
                    Marker("o", "p", 600),
                    Diagnosis("c", "p", status, date, "http://hl7.org/fhir/sid/icd-10-cm|C50.9")
                )
                .Only.Prior.Modifiers.Count
        );

    [Theory]
    [InlineData("1951-03-01", TestResult.Negative)]
    [InlineData("1951-03-02", TestResult.Positive)]
    public void Age_is_in_completed_years_at_the_start(string born, TestResult result) =>
        Assert.Equal(result, new Feed().Send(Patient("p", born), Marker("o", "p", 600)).Only.Evidence[0].Result);

    [Theory]
    [InlineData("confirmed", "2026-03-01", Truth.Diseased)]
    [InlineData("refuted", "2026-05-30T12:00:00Z", Truth.DiseaseFree)]
    [InlineData("confirmed", "2026-05-30T12:00:01Z", Truth.Unverified)]
    [InlineData("confirmed", "2026-02-28T12:00:00Z", Truth.Diseased)]
    [InlineData("confirmed", "2026-02-28T11:59:59Z", Truth.Unverified)]
    [InlineData("provisional", "2026-03-02", Truth.Unverified)]
    public void A_diagnosis_verifies_within_its_window(string status, string date, Truth truth) =>
        Assert.Equal([truth], Truths(new Feed().Send(Diagnosis("c", "p", status, date), Marker("o", "p", 100))));

    [Fact]
    public void A_date_means_that_day_where_the_result_was_taken() =>
        Assert.Equal(
            [Truth.Diseased],
            Truths(
                new Feed().Send(
                    Marker("o", "p", 100, "2026-03-01T23:30:00-05:00"),
                    Diagnosis("c", "p", "confirmed", "2026-03-01")
                )
            )
        );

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
    public void A_patient_who_returns_with_the_disease_is_a_false_negative()
    {
        Feed Visits() =>
            new Feed().Send(
                Marker("a", "p", 100, Day(-80)),
                Marker("b", "p", 100, Day(-40)),
                Marker("c", "p", 100),
                Marker("d", "p", 3000, Day(20))
            );
        Assert.Equal(
            [Truth.Unverified, Truth.Diseased, Truth.Diseased, Truth.Diseased],
            Truths(Visits().Send(Diagnosis("x", "p", "confirmed", Day(21))))
        );
        Assert.Equal(
            [Truth.Unverified, Truth.Unverified, Truth.Unverified, Truth.DiseaseFree],
            Truths(Visits().Send(Diagnosis("x", "p", "refuted", Day(21))))
        );
        Assert.Equal(
            Truth.DiseaseFree,
            Visits()
                .Send(Diagnosis("x", "p", "confirmed", Day(21)), Diagnosis("y", "p", "refuted", Day(1)))
                .Episodes[2]
                .Truth
        );
    }

    [Fact]
    public void Follow_up_counts_as_disease_free_only_if_asked_for_complete_and_clean()
    {
        var feed = new Feed($"{Make.Pathway}\n  diseaseFreeAfter: 100d").Send(Marker("o", "p", 100));
        Assert.Equal((Truth.Unverified, Day(100)), (feed.Episodes[0].Truth, $"{feed.Episodes[0].ChangesAt:s}Z"));
        feed.Now = feed.Now.AddDays(30);
        Assert.Equal([Truth.DiseaseFree], Truths(feed));
        Assert.Equal([Truth.Unverified], Truths(feed.Send(Diagnosis("c", "p", "provisional", Day(95)))));
    }

    [Theory]
    [InlineData("30", null, 0.3)]
    [InlineData("0.3", RiskScale.Fraction, 0.3)]
    [InlineData("0.3", RiskScale.Percent, 0.003)]
    [InlineData("0.3", null, null)]
    [InlineData("30", RiskScale.Fraction, null)]
    [InlineData("100", null, null)]
    public void A_clinicians_estimate_overrides_rules_and_modifiers_when_its_scale_is_clear(
        string value,
        RiskScale? scale,
        double? pretest
    )
    {
        var feed = new Feed()
            .From(new() { RiskScale = scale })
            .Send(Patient("p", "1940", "female"), Wells("w", 7, Noon), Marker("o", "p", 600), Estimate(value));
        Assert.Equal(pretest is null ? PriorBasis.Rule : PriorBasis.Clinician, feed.Only.Prior.Basis);
        Assert.Equal(pretest ?? 0.5904, feed.Only.PretestProbability, 4);
        Assert.Equal(pretest is null, feed.Warnings.Contains("estimate-unusable"));
    }

    [Fact]
    public void Our_own_assessment_sent_back_is_not_a_prior()
    {
        var feed = new Feed().Send(Marker("o", "p", 3000));
        var ours = Output
            .RiskAssessments.One(feed.Only, Core.PathwayFiles.PathwayFile.Read(Make.Pathway).Pathway, xml: false)
            .Body.ToArray();
        Assert.Equal(0.15, feed.Send(ours).Only.PretestProbability);
    }

    [Fact]
    public void The_reference_standard_does_not_leak_into_the_judged_probability()
    {
        var late = new Feed().Send(Marker("o", "p", 600), Diagnosis("c", "p", "confirmed"), Estimate("99", Day(2)));
        Assert.Equal((0.99, 0.15), (late.Only.Probability, late.Episodes[0].BlindProbability));
        Assert.Contains("estimate-after-result", late.Warnings);

        var scanIsReference = new Feed(Make.Pathway.Replace("11268-0", "36147-7", StringComparison.Ordinal)).Send(
            Marker("o", "p", 600),
            Scan("s", "p", "positive")
        );
        Assert.Equal(
            (Truth.Diseased, 0.15),
            (scanIsReference.Episodes[0].Truth, scanIsReference.Episodes[0].BlindProbability)
        );

        var sameDay = new Feed(Make.Pathway.Replace("icd10|C*", "snomed|59282003", StringComparison.Ordinal)).Send(
            Marker("o", "p", 600),
            Diagnosis("c", "p", "confirmed", "2026-03-01")
        );
        Assert.Equal((1, 0.15), (sameDay.Only.Prior.Modifiers.Count, sameDay.Episodes[0].BlindProbability));
    }

    [Fact]
    public void A_reactive_hiv_screen_goes_on_to_rna_even_after_a_negative_repeat()
    {
        var feed = new Feed(File.ReadAllText(Repository.File("deploy/pathways/hiv.yaml"))).Send(
            Answer("old", "p", "25835-0", "not detected", Day(-20)),
            Answer("a", "p", "56888-1", "reactive"),
            Answer("b", "p", "80203-3", "negative")
        );
        Assert.Equal(
            (Decision.Test, "rna", true),
            (feed.Only.Decision, feed.Only.NextTests[0].Test, feed.Only.NextTests[0].Required)
        );

        feed.Send(Answer("c", "p", "56888-1", "non-reactive", Day(1)));
        Assert.Equal((Decision.Test, "rna"), (feed.Only.Decision, feed.Only.NextTests[0].Test));
        Assert.Contains("follow-up-required", feed.Warnings);
    }

    [Fact]
    public void A_later_confirmation_does_not_erase_a_false_negative() =>
        Assert.Equal(
            [Truth.Diseased, Truth.Diseased],
            Truths(
                new Feed().Send(
                    Marker("a", "p", 100),
                    Marker("b", "p", 6000, Day(20)),
                    Diagnosis("x", "p", "confirmed", Day(20)),
                    Diagnosis("y", "p", "confirmed", Day(100))
                )
            )
        );

    [Fact]
    public void A_result_dated_to_the_month_does_not_join_the_episodes_of_that_month() =>
        Assert.Equal(
            2,
            new Feed()
                .Send(Marker("a", "p", 6000, Day(1)), Marker("b", "p", 100, Day(27)), Marker("c", "p", 1, "2026-03"))
                .Episodes.Count
        );

    [Theory]
    [InlineData("a", "2026-03-01")]
    [InlineData("z", "2026-03-01")]
    [InlineData("a", Noon)]
    public void An_unusable_result_that_may_be_the_newest_holds_a_rule_out(string id, string time) =>
        Assert.Contains(
            "newest-unusable",
            new Feed().Send(Marker("m", "p", 100), Marker(id, "p", 6000, time).With("status", "preliminary")).Warnings
        );

    [Theory]
    [InlineData("'recordedDate': '20240101'")]
    [InlineData("'recordedDate': null")]
    [InlineData("'recordedDate': null, 'onsetString': 'in 2009'")]
    public void A_condition_that_cannot_be_dated_is_missing_context_not_a_no(string dating) =>
        Assert.Contains(
            new Feed()
                .Send(
                    Marker("o", "p", 100),
                    Diagnosis("c", "p", "confirmed", code: "icd10|C50.9").With($"{{ {dating} }}")
                )
                .Only.Warnings,
            warning => warning.Detail.Contains("undated or unreadable Condition", StringComparison.Ordinal)
        );
}
