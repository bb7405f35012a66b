using DxDecision.Core.Accuracy;
using DxDecision.Core.Learning;
using static DxDecision.Testing.Learning;

namespace DxDecision.Core.Tests.Learning;

public class RefitTests
{
    private static readonly (double, double)[] Three = [(0.85, 0.8), (0.85, 0.8), (0.85, 0.8)];

    private static RefitReport On(string file, double prevalence, double repeats, params (double, double)[] tests) =>
        RefitOn(Parse(file), Simulate(new(1), 1500, prevalence, repeats, tests));

    [Fact]
    public void A_right_pathway_gets_no_draft_and_its_figures_are_seen()
    {
        var report = On(Binary(0.25, Three), 0.25, 0, Three);
        Assert.Null(report.Draft);
        Assert.InRange(0.25, report.Priors[0].Seen.Lower.Value, report.Priors[0].Seen.Upper.Value);
        Assert.All(report.Ratios, ratio => Assert.InRange(ratio.Seen.Value.Value / ratio.Published, 0.7, 1.4));
    }

    [Fact]
    public void Tests_that_repeat_each_other_change_only_the_overlap()
    {
        var file =
            "# Ours.\n"
            + Binary(0.25, Three)
            + "examples:\n  - { title: clear, results: { t0: 0, t1: 0, t2: 0 }, expect: { decision: rule-out, warning: overlap-unknown, probability: 0.002 } }\n";
        var report = On(file.Replace("test: 0.02", "test: 0.01", StringComparison.Ordinal), 0.25, 0.9, Three);
        var draft = Parse(report.Draft.Text);

        Assert.InRange(draft.Overlap.Value.Share, 0.6, 1);
        Assert.Equal(Probability(Parse(file), new("p", [1], null)), Probability(draft, new("p", [1], null)));
        Assert.StartsWith("# Ours.", draft.Text, StringComparison.Ordinal);
        Assert.Contains("# refitted 2026-03-01 on 1500 patients", draft.Text, StringComparison.Ordinal);
        Assert.StartsWith("test at", Assert.Single(report.Draft.Examples).Now, StringComparison.Ordinal);
        Assert.True(report.Published.Slope.Upper < 0.7 && report.Draft.HeldOut.Slope.Value > 0.85);
        Assert.Null(On(draft.Text, 0.25, 0.9, Three).Draft);
    }

    [Fact]
    public void A_wrong_prior_changes_only_the_prior()
    {
        var draft = Parse(On(Binary(0.05, Three), 0.25, 0, Three).Draft.Text);
        Assert.InRange(draft.Pretest.Rules[0].Probability.Value, 0.22, 0.28);
        Assert.Equal((null, 0.85), (draft.Overlap, draft.Tests[0].Performance.Sensitivity));
        Assert.Contains("was 0.05", draft.Text, StringComparison.Ordinal);

        var again = Parse(RefitOn(draft, Simulate(new(2), 900, 0.5, 0, Three)).Draft.Text);
        Assert.Equal("Local outcomes, refitted 2026-03-01 on 900 patients", again.Pretest.Rules[0].Citation.Source);
    }

    [Theory]
    [InlineData("sensitivity: 0.95   # as published\n    specificity: 0.9")]
    [InlineData(
        "lrPositive: &up { value: 9.5, ci: [8, 11] }\n    lrNegative:\n      value: 0.055\n      ci: [0.03, 0.08]"
    )]
    [InlineData("study: { tp: 95, fn: 5, fp: 10, tn: 90 }")]
    [InlineData("study:\n      tp: 95\n      fn: 5\n      fp: 10\n      tn: 90")]
    [InlineData(
        "intervals: [{ below: 1, lr: 0.055 }, { from: 1, lr: { diseased: [95, 100], diseaseFree: [10, 100] } }]"
    )]
    [InlineData(
        "intervals:\n      - &low { below: 1, lr: 0.055 }\n      - { from: 1, lr: 9.5 }\n    variants: [{ when: { sex: male }, intervals: [*low, { from: 1, lr: 7 }] }]"
    )]
    public void A_wrong_ratio_is_mended_however_it_is_written(string written)
    {
        var file = Binary(0.25, (0.95, 0.9))
            .Replace(
                "sensitivity: 0.95\n    specificity: 0.9",
                $"{written}\n    source: Someone 2001",
                StringComparison.Ordinal
            );
        var test = Parse(On(file, 0.25, 0, (0.75, 0.75)).Draft.Text).Tests[0];
        var ratios = test.Performance.Levels.Select(level => level.Ratio.Value).Order().ToList();

        Assert.InRange(ratios[0], 0.25, 0.4);
        Assert.InRange(ratios[1], 2.6, 3.5);
        Assert.Equal(
            "Local outcomes, refitted 2026-03-01 on 1500 patients; before that, Someone 2001",
            test.Performance.Source
        );
    }

    [Fact]
    public void Outcomes_that_are_too_few_or_only_confirmations_give_a_reason_and_no_draft()
    {
        var pathway = Parse(Binary(0.05, Three));
        var patients = Simulate(new(1), 1000, 0.25, 0.9, Three);
        var confirmed = RefitOn(
            pathway,
            patients.Select(patient => patient.IsDiseased == true ? patient : patient with { IsDiseased = null })
        );
        var few = RefitOn(pathway, patients.Take(40));

        Assert.Contains("or a review of a random sample", confirmed.Summary, StringComparison.Ordinal);
        Assert.Contains("needs 100 verified episodes", few.Summary, StringComparison.Ordinal);
        Assert.All([confirmed, few], report => Assert.Equal((null, null), (report.Draft, report.Published)));
    }

    [Fact]
    public void Doubted_results_stay_out_and_a_deciding_rule_is_judged_apart()
    {
        var pathway = Parse(
            Binary(0.25, Three) + "decides: [{ after: { test: t0, is: negative }, decision: rule-out }]"
        );
        var sample = new RefitSample(
            pathway,
            ReviewSample.None,
            assessment => assessment.Patient.EndsWith('0'),
            Start.AddYears(1)
        );
        var patients = Simulate(new(1), 1000, 0.25, 0, Three);
        patients.ForEach(patient => sample.Add(Record(patient)));
        var report = Refit.Of(sample, default, default);

        var ruledOut = patients.FindAll(patient => patient.Values[0] == 0 && !patient.Id.EndsWith('0'));
        Assert.Equal((100, 900, ruledOut.Count), (report.LeftOut, report.Episodes, report.Rules[0].Episodes));
        Assert.Equal(
            ruledOut.Average(patient => patient.IsDiseased == true ? 1.0 : 0),
            report.Rules[0].Wrong.Value.Value,
            9
        );
    }

    [Fact]
    public void Few_missing_outcomes_stop_a_refit_only_if_they_gather_at_one_result()
    {
        var patients = Simulate(new(1), 1500, 0.15, 0, (0.9, 0.95));
        string Without(Func<Worked, bool> isLost) =>
            RefitOn(
                Parse(Binary(0.15, (0.9, 0.95))),
                patients.Select(one => isLost(one) ? one with { IsDiseased = null } : one)
            ).Summary;

        Assert.Contains(
            "the ones where it was wrong",
            Without(one => one is { IsDiseased: false, Values: [1] }),
            StringComparison.Ordinal
        );
        Assert.Contains(
            "The published figures stand",
            Without(one => patients.IndexOf(one) % 25 == 0),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_test_that_missed_nobody_keeps_its_strong_negative_ratio()
    {
        var report = RefitOn(Parse(Binary(0.05, (0.9995, 0.99))), Simulate(new(1), 600, 0.05, 0, (1, 0.8)));
        Assert.Null(report.Ratios.Single(ratio => ratio.Published < 1).Draft);
        Assert.InRange(report.Ratios.Single(ratio => ratio.Published > 1).Draft.Value, 4, 7);
    }
}
