using System.Text.Json.Nodes;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Tests.PathwayFiles;
using static DxDecision.Testing.Make;
using static DxDecision.Testing.Troponin;

namespace DxDecision.Core.Tests.Assessments;

public class SerialTests
{
    private static Feed Sent(params JsonObject[] samples) => new Feed(Starter).Send(Patient("p")).Send(samples);

    private static JsonObject Haemolysed(JsonObject sample) => sample.With("{ 'note': [{ 'text': 'Haemolysed' }] }");

    private static SeriesChange HourlyChange(Feed feed) =>
        feed.Only.Series[0].Changes.Single(change => change.Test == "change");

    [Theory]
    [InlineData(5, 11, Decision.Treat, null)]
    [InlineData(6, 30, Decision.Treat, null)]
    [InlineData(7, 7, Decision.RuleOut, null)]
    [InlineData(45, 45, Decision.Test, 180)]
    [InlineData(8, null, Decision.Test, 60)]
    public void Two_troponins_an_hour_apart_decide_in_either_order(int first, int? second, Decision decision, int? due)
    {
        JsonObject[] samples = second is { } value ? [At(0, first), At(60, value)] : [At(0, first)];

        var assessment = Sent(samples).Only;

        Assert.Equal(decision, assessment.Decision);
        Assert.Equal(due, (int?)(assessment.NextTests.SingleOrDefault()?.DueAt - Troponin.Noon)?.TotalMinutes);
        Assert.DoesNotContain(assessment.Warnings, warning => warning.Code == WarningCodes.NoTestLeft);
        Assert.Empty(assessment.NotCounted);
        Assert.Equal(DxJson.Write(assessment), DxJson.Write(Sent([.. samples.Reverse()]).Only));
    }

    [Fact]
    public void A_change_follows_a_correction_and_a_withdrawal()
    {
        var feed = Sent(At(0, 5), At(60, 0.011m, unit: "ug/L"));
        Assert.Equal(("6 ng/L", Decision.Treat), (HourlyChange(feed).Display, feed.Only.Decision));

        feed.Send(At(60, 6).With("status", "corrected"));
        Assert.Equal(("1 ng/L", Decision.RuleOut), (HourlyChange(feed).Display, feed.Only.Decision));
        Assert.Empty(feed.Warnings);

        feed.Send(At(60, 6).With("status", "entered-in-error"));
        feed.IsHeldBy(WarningCodes.FollowUpRequired);
        Assert.Empty(feed.Only.Series[0].Changes);
    }

    [Fact]
    public void Of_three_samples_the_worst_pair_counts_and_the_first_is_tallied()
    {
        var feed = Sent(At(0, 7), At(60, 7), At(120, 13));

        Assert.Equal(Decision.Treat, feed.Only.Decision);
        Assert.Equal(("p-60", "p-120"), (HourlyChange(feed).Earlier.Observation, HourlyChange(feed).Later.Observation));
        var tallied = feed.Episodes[0].Results.Single(result => result is { Test: "change", IsTallied: true });
        Assert.Equal((Pathways.TestResult.Negative, 0m), (tallied.Result, tallied.Amount?.Exact));
        Assert.Equal(3, feed.Episodes[0].Results.Count(result => result is { Test: "troponin", IsEvidence: true }));
    }

    [Theory]
    [InlineData("0:7 60:7 180:8", Decision.RuleOut)]
    [InlineData("0:7 60:7 180:11", Decision.Test)]
    [InlineData("0:7 60:7 600:30", Decision.Test)]
    [InlineData("0:7 60:7 600:60", Decision.Treat)]
    [InlineData("0:5 60:7 120:9 180:11", Decision.Test)]
    [InlineData("0:5 20:11 60:6", Decision.Test)]
    [InlineData("0:11 600:13 660:13", Decision.Test)]
    [InlineData("0:7 5:7", Decision.Test)]
    [InlineData("0:8 20:60", Decision.Treat)]
    [InlineData("0:5 60:11 120:11", Decision.Treat)]
    public void A_sample_that_looks_worse_is_never_ignored(string series, Decision decision)
    {
        var samples = series.Split(' ').Select(sample => sample.Split(':').Select(int.Parse).ToList());

        Assert.Equal(decision, Sent([.. samples.Select(sample => At(sample[0], sample[1]))]).Only.Decision);
    }

    [Fact]
    public void No_random_series_is_ruled_out_if_any_two_of_its_samples_differ_by_3()
    {
        var random = new Random(27);
        var ruledOut = 0;
        for (var run = 0; run < 300; run++)
        {
            var minutes = Enumerable.Range(0, random.Next(2, 6)).Select(_ => random.Next(8) * 30).Distinct().ToList();
            var level = random.Next(3, 13);
            var values = minutes.ConvertAll(_ => level + random.Next(4));

            var isRuledOut =
                Sent([.. minutes.Zip(values, (minute, value) => At(minute, value))]).Only.Decision == Decision.RuleOut;

            var hasPair = minutes.Exists(minute => minutes.Contains(minute + 60) || minutes.Contains(minute + 90));
            var isLowAndSteady = values[minutes.IndexOf(minutes.Min())] < 12 && values.Max() - values.Min() < 3;
            var isHeldByLaterBaseline = hasPair && isLowAndSteady && values.Max() >= 12 && !isRuledOut;
            Assert.Equal(hasPair && isLowAndSteady && !isHeldByLaterBaseline, isRuledOut);
            ruledOut += isRuledOut ? 1 : 0;
        }

        Assert.InRange(ruledOut, 30, 270);
    }

    [Fact]
    public void A_doubt_about_either_sample_holds_the_rule_out_until_a_clean_pair_comes()
    {
        var second = Sent(At(0, 7), Haemolysed(At(60, 7)));
        second.IsHeldBy(WarningCodes.LabDoubts);
        Assert.Null(second.Only.DecidingRule.Conclusion);
        Assert.DoesNotContain(second.Episodes[0].Results, result => result is { Test: "change", IsTallied: true });
        Assert.Equal(Decision.RuleOut, second.Send(At(75, 7)).Only.Decision);

        var first = Sent(Haemolysed(At(0, 7)), At(60, 7));
        first.IsHeldBy(WarningCodes.LabDoubts);
        Assert.Equal(Troponin.Noon.AddHours(2), first.Only.NextTests[0].DueAt);
        Assert.Equal(Decision.RuleOut, first.Send(At(120, 7)).Only.Decision);
    }

    [Fact]
    public void A_preliminary_sample_that_would_make_a_worse_pair_holds_the_rule_out()
    {
        var feed = Sent(At(0, 5), At(50, 11).With("status", "preliminary"), At(80, 6));

        feed.IsHeldBy(WarningCodes.ResultSetAside);
    }

    [Fact]
    public void An_unreadable_sample_or_one_with_no_time_of_collection_holds_the_rule_out()
    {
        Sent(At(0, 7), At(30, 400, unit: null), At(60, 7)).IsHeldBy(WarningCodes.ResultSetAside);

        var issued = At(60, 7).With("issued", "2026-03-01T13:00:00Z");
        issued.Remove("effectiveDateTime");
        Sent(At(0, 7), issued).IsHeldBy(WarningCodes.SampleUntimed);
    }

    [Theory]
    [InlineData(16, Decision.Treat)]
    [InlineData(8, Decision.Test)]
    public void A_rise_across_the_end_of_an_episode_counts_and_a_steady_value_there_does_not(
        int last,
        Decision decision
    )
    {
        var episodes = Sent(At(0, 7), At(60, 7), At(1410, 8), At(1470, last)).Episodes;

        Assert.Equal([Decision.RuleOut, decision], episodes.Select(episode => episode.Assessment.Decision));
        Assert.Equal(
            decision == Decision.Treat ? 2 : 1,
            episodes[1].Results.Count(result => result.Test == "troponin")
        );
    }

    [Theory]
    [InlineData("fromFirst: true", "5 1.2 1.2", Decision.RuleOut)]
    [InlineData("fromFirst: true", "5 1.2 4.9", Decision.Treat)]
    [InlineData("fromFirst: false", "5 1.2 1.2", Decision.Treat)]
    [InlineData("fromFirst: true", "50 45", Decision.Treat)]
    public void A_clearance_is_taken_from_the_first_sample_and_the_worst_change_of_a_group_counts(
        string key,
        string values,
        Decision decision
    )
    {
        var feed = new Feed(
            $$"""
            id: clearance
            condition: [snomed|1]
            episode: 1d
            pretest: { rules: [{ probability: 0.2 }] }
            thresholds: { test: 0.03, treat: 0.8 }
            tests:
              - { id: x, codes: [loinc|67151-1], unit: ng/L, cutoff: { from: 100 }, ratios: none }
              - id: less
                change: { of: x, as: difference, apart: { from: 2h, upTo: 6h }, {{key}} }
                cutoff: { above: -1 }
                lrPositive: 30
                lrNegative: 0.1
                group: g
              - id: share
                change: { of: x, as: ratio, apart: { from: 2h, upTo: 6h }, {{key}} }
                cutoff: { from: 0.9 }
                lrPositive: 30
                lrNegative: 0.1
                group: g
            """
        );

        feed.Send([.. values.Split(' ').Select((value, i) => At(i * 120, decimal.Parse(value, null)))]);

        Assert.Equal(decision, feed.Only.Decision);
    }

    [Fact]
    public void A_second_run_of_one_specimen_and_a_copy_are_no_second_sample()
    {
        const string Tube = "{ 'specimen': { 'identifier': { 'value': 'tube' } } }";

        Sent(At(0, 7).With(Tube), At(60, 7).With(Tube)).IsHeldBy(WarningCodes.FollowUpRequired);
        Sent(At(0, 7), At(0, 7).With("id", "copy")).IsHeldBy(WarningCodes.FollowUpRequired);
    }

    [Fact]
    public void A_pair_from_two_lots_says_so_and_is_tallied_under_neither()
    {
        var feed = Sent(Device("a", "A"), Device("b", "B"), At(0, 7).On("a"), At(60, 8).On("b"));

        Assert.True(HourlyChange(feed).LotsDiffer);
        Assert.Contains(feed.Only.Explained().Explanation, sentence =>
            sentence.Contains("lots (A, then B)", StringComparison.Ordinal)
        );
        Assert.Equal("", feed.Episodes[0].Results.Single(result => result.Test == "change").Stratum.Lot);
        Assert.Equal(["A", "B"], feed.Only.UsedResults.Select(result => result.Lot));
    }

    [Fact]
    public void Time_alone_makes_the_second_sample_overdue()
    {
        var feed = Sent(At(0, 8));

        feed.Now = Troponin.Noon.AddMinutes(119);
        Assert.Equal(
            (false, Troponin.Noon.AddHours(2)),
            (feed.Only.NextTests[0].Overdue, feed.Episodes[0].ChangesAt?.UtcDateTime)
        );
        Assert.Equal(
            [Decision.RuleOut, Decision.Test, Decision.Treat],
            feed.Only.NextTests[0].Outcomes.Select(outcome => outcome.Decision)
        );

        feed.Now = Troponin.Noon.AddMinutes(120);
        Assert.Contains(WarningCodes.FollowUpOverdue, feed.Warnings);
    }

    [Fact]
    public void A_sample_days_later_is_a_new_episode_though_one_was_due() =>
        Assert.Equal(2, Sent(At(0, 8), At(3 * 24 * 60, 8)).Episodes.Count);

    [Fact]
    public void After_an_infarction_a_change_still_says_treat_but_is_not_tallied()
    {
        var known = Diagnosis("d", "p", "confirmed", Day(-10), "http://snomed.info/sct|22298006");

        var feed = Sent(known, At(0, 5), At(60, 11));

        Assert.Equal(Decision.Treat, feed.Only.Decision);
        Assert.DoesNotContain(feed.Episodes[0].Results, result => result.IsTallied);
        Sent(known, At(0, 7), At(60, 7)).IsHeldBy(WarningCodes.KnownDisease);
    }

    [Fact]
    public void Dates_alone_pair_over_whole_days_but_not_within_one()
    {
        static JsonObject Titre(string day, string titre) => Answer(day, "p", "urn:example|titre", titre, day);

        var sera = new Feed(PatternTests.Pattern("serial")).Send(
            Titre("2026-03-01", "<1:16"),
            Titre("2026-03-11", "1:64")
        );
        Assert.Equal((">4 times", Decision.Treat), (sera.Only.Series[0].Changes[0].Display, sera.Only.Decision));

        Sent(At(0, 7).With("effectiveDateTime", "2026-03-01"), At(60, 7)).IsHeldBy(WarningCodes.FollowUpRequired);
    }

    [Fact]
    public void An_untimed_repeat_needs_a_second_result_and_no_third()
    {
        var feed = new Feed(Make.Pathway + "\nfollowUps: [{ after: { test: marker, is: negative }, require: marker }]");

        feed.Send(Marker("a", "p", 100)).IsHeldBy(WarningCodes.FollowUpRequired);
        Assert.Equal(Decision.RuleOut, feed.Send(Marker("b", "p", 100, Day(0.1))).Only.Decision);
        Assert.Equal(Decision.RuleOut, feed.Send(Marker("c", "p", 100, Day(0.2))).Only.Decision);
    }

    [Theory]
    [InlineData(ChangeKind.Difference, "", 9, "", 4, "-5")]
    [InlineData(ChangeKind.Difference, "<", 5, "", 11, ">6 to 11")]
    [InlineData(ChangeKind.Size, "", 4, "<", 5, "0 to 4")]
    [InlineData(ChangeKind.Size, "<", 5, "<", 5, "0 to <5")]
    [InlineData(ChangeKind.Size, ">", 100, "", 40, ">60")]
    [InlineData(ChangeKind.Size, ">", 100, ">", 100, ">=0")]
    [InlineData(ChangeKind.Ratio, "", 40, "<", 10, "0 to <0.25")]
    [InlineData(ChangeKind.Ratio, ">", 100, "", 50, ">0 to <0.5")]
    [InlineData(ChangeKind.Ratio, "<=", 10, "", 40, ">=4")]
    [InlineData(ChangeKind.Ratio, "", 0, "", 40, "")]
    public void Bounds_give_every_change_that_they_allow(
        ChangeKind kind,
        string before,
        int earlier,
        string after,
        int later,
        string expected
    )
    {
        var samples = Core.PathwayFiles.PathwayFile.Read(Starter).Pathway.Tests[0];

        var change = new Change(samples, kind, default).Between(
            NumberRange.Bounded(before, earlier).Value,
            NumberRange.Bounded(after, later).Value
        );

        Assert.Equal(expected, $"{change.Amount}");
    }
}
