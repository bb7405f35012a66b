using System.Text.Json;
using System.Text.Json.Nodes;
using CsCheck;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Facts;
using MathNet.Numerics.Distributions;

namespace DxDecision.Core.Tests.Accuracy;

/// <summary>The figures of a two-by-two table, raw and corrected for who was verified.</summary>
public class AccuracyTests
{
    private static readonly AccuracyOptions Plain = new();

    [Fact]
    public void Every_2x2_figure_of_epiR_is_matched()
    {
        var compared = 0;
        var tables = JsonNode.Parse(File.ReadAllText(Repository.Shared("expected/two-by-two.json"))).AsArray();
        foreach (var expected in tables)
        {
            var counts = expected["counts"].Deserialize<Counts>(DxJson.Options);
            var actual = JsonNode.Parse(
                DxJson.Write(
                    AccuracyReport.Of(
                        counts,
                        new() { Confidence = new(0.95, DxJson.Parse<IntervalMethod>((string)expected["method"]).Value) }
                    )
                )
            );
            foreach (var (name, figure) in expected.AsObject().Where(field => field.Key is not ("counts" or "method")))
            {
                var hasEmptyCell =
                    figure["estimate"] is null
                    || (
                        (double)figure["estimate"] == 0 && name is "lrPositive" or "lrNegative" or "diagnosticOddsRatio"
                    );
                Assert.Equal(
                    figure["estimate"] is null,
                    actual[name]["estimate"] is null && actual[name]["reason"] is not null
                );
                foreach (
                    var (part, value) in figure
                        .AsObject()
                        .Where(part => part.Value is not null && (part.Key == "estimate" || !hasEmptyCell))
                )
                {
                    compared++;
                    Assert.True(
                        Math.Abs((double)value - (double)actual[name][part]) < 1e-6,
                        $"{counts} {name}.{part}: {actual[name][part]}, not {value}"
                    );
                }
            }
        }

        Assert.True(compared > 480);
    }

    [Fact]
    public void Every_figure_has_a_value_or_a_reason() =>
        ForEachExtremeTable(report =>
            Assert.All(Figures(report), figure =>
                Assert.True(
                    figure["estimate"] is not null || figure["reason"] is not null,
                    $"{figure.GetPath()} of {report.Counts}"
                )
            )
        );

    [Fact]
    public void Every_figure_lies_within_its_interval() =>
        ForEachExtremeTable(report =>
            Assert.All(Figures(report), figure =>
                Assert.False(
                    (double?)figure["lower"] > (double?)figure["estimate"] + 1e-9
                        || (double?)figure["upper"] < (double?)figure["estimate"] - 1e-9,
                    $"{figure.GetPath()} of {report.Counts}"
                )
            )
        );

    [Fact]
    public void With_all_verified_the_correction_changes_nothing() =>
        ForEachExtremeTable(report =>
        {
            var isAllVerified = report.Counts is { UnverifiedPositive: 0, UnverifiedNegative: 0 };
            if (isAllVerified && report.Sensitivity.Value is not null)
            {
                Assert.Equal(report.Sensitivity.Lower.Value, report.Corrected.Sensitivity.Lower.Value, 7);
            }
        });

    [Fact]
    public void Accuracy_is_the_share_of_right_results() =>
        Assert.Equal(0.8836, AccuracyReport.Of(new Counts(1092, 1056, 108, 7744), Plain).Accuracy.Value.Value, 9);

    [Fact]
    public void A_predictive_value_can_be_restated_at_another_prevalence() =>
        Assert.Equal(
            0.043478,
            AccuracyReport.Of(new Counts(90, 20, 10, 80), new() { Prevalence = 0.01 }).AtPrevalence.Ppv.Value.Value,
            6
        );

    [Fact]
    public void The_correction_undoes_verification_bias()
    {
        var biased = AccuracyReport.Of(new Counts(850, 2250, 15, 675, 0, 6210), Plain);
        Assert.Equal(
            [0.9827, 0.2308, 0.85, 0.75],
            new[]
            {
                biased.Sensitivity,
                biased.Specificity,
                biased.Corrected.Sensitivity,
                biased.Corrected.Specificity,
            }.Select(e => Math.Round(e.Value.Value, 4))
        );
        Assert.Contains(biased.Warnings, warning => warning.Code == "verification-bias");
    }

    [Fact]
    public void Sensitivity_can_be_standardised_to_a_case_mix() =>
        Assert.Equal(0.72, SevereAndMild().Standardised.Sensitivity.Value.Value, 9);

    [Fact]
    public void Strata_that_differ_in_sensitivity_are_found_to()
    {
        var spectrum = SevereAndMild();
        Assert.Equal(24, spectrum.Heterogeneity.Sensitivity.Statistic.Value, 9);
        Assert.Equal(9.634e-7, spectrum.Heterogeneity.Sensitivity.P.Value, 9);
    }

    [Fact]
    public void Strata_that_differ_only_in_how_they_are_verified_do_not_differ()
    {
        var report = AccuracyReport.Of(
            [new("a", 0, new(850, 2250, 150, 6750)), new("b", 0, new(850, 2250, 15, 675, 0, 6210))],
            new() { Stratified = true }
        );
        Assert.True(report.Heterogeneity.Sensitivity.P > 0.8 && report.Heterogeneity.Specificity.P > 0.8);
    }

    [Fact]
    public void With_no_negative_verified_nothing_is_estimable()
    {
        var report = AccuracyReport.Of(new Counts(50, 10, 0, 0, 0, 400), Plain);
        Assert.Null(report.Corrected.Sensitivity.Value);
        Assert.Equal("not-estimable", report.Warnings.Single().Code);
    }

    [Fact]
    public void Equivocal_results_bound_the_accuracy()
    {
        var report = EquivocalsAgainstAnImperfectComparator();
        Assert.Equal(
            (0.9, 0.8),
            (report.Equivocal.BestCase.Sensitivity.Value, report.Equivocal.WorstCase.Specificity.Value)
        );
    }

    [Fact]
    public void An_imperfect_comparator_gives_agreement()
    {
        var report = EquivocalsAgainstAnImperfectComparator();
        Assert.Equal(report.Sensitivity, report.Agreement.PositivePercentAgreement);
    }

    [Theory]
    [InlineData(IntervalMethod.Wilson, 2_000, 0.1, 0.1, 0.94, 0.97)]
    [InlineData(IntervalMethod.Wilson, 2_000, 0.05, 0.6, 0.94, 0.99)]
    [InlineData(IntervalMethod.Exact, 2_000, 0.05, 0.6, 0.94, 0.995)]
    [InlineData(IntervalMethod.Exact, 400, 0.1, 0.4, 0.94, 0.995)]
    [Trait("Speed", "Slow")]
    public void Corrected_intervals_cover_at_about_their_level(
        IntervalMethod method,
        int perBand,
        double lowRiskNegatives,
        double highRiskNegatives,
        double least,
        double most
    )
    {
        var random = new Random(1);
        var confidence = new Confidence(0.95, method);
        var runs = Enumerable
            .Range(0, 2_000)
            .Select(_ =>
                new[]
                {
                    DrawBand(random, 2, perBand, 0.08, lowRiskNegatives),
                    DrawBand(random, 5, perBand, 0.45, highRiskNegatives),
                }
            )
            .Select(cells => AccuracyReport.Of(cells, new() { Confidence = confidence }).Corrected)
            .ToList();

        var sensitivityCovered = runs.Count(run => run.Sensitivity.Lower <= 0.85 && run.Sensitivity.Upper >= 0.85);
        var specificityCovered = runs.Count(run => run.Specificity.Lower <= 0.75 && run.Specificity.Upper >= 0.75);
        TestContext.Current.TestOutputHelper.WriteLine($"{sensitivityCovered} and {specificityCovered} of 2000");
        Assert.InRange(sensitivityCovered / 2_000.0, least, most);
        Assert.InRange(specificityCovered / 2_000.0, least, most);
    }

    // Sensitivity 0.85 and specificity 0.75, with 80% of the positives verified.
    private static TallyCell DrawBand(
        Random random,
        int band,
        int patients,
        double prevalence,
        double negativesVerified
    )
    {
        var diseased = Binomial.Sample(random, prevalence, patients);
        var tp = Binomial.Sample(random, 0.85, diseased);
        var tn = Binomial.Sample(random, 0.75, patients - diseased);
        var fn = diseased - tp;
        var fp = patients - diseased - tn;
        var seen = new Counts(
            Binomial.Sample(random, 0.8, tp),
            Binomial.Sample(random, 0.8, fp),
            Binomial.Sample(random, negativesVerified, fn),
            Binomial.Sample(random, negativesVerified, tn)
        );
        return new(
            "",
            band,
            seen with
            {
                UnverifiedPositive = tp + fp - seen.Tp - seen.Fp,
                UnverifiedNegative = fn + tn - seen.Fn - seen.Tn,
            }
        );
    }

    private static AccuracyReport SevereAndMild() =>
        AccuracyReport.Of(
            [new("severe", 0, new(90, 0, 10, 0)), new("mild", 0, new(60, 0, 40, 0)), new("", 0, new(0, 5, 0, 95))],
            new()
            {
                Stratified = true,
                BySeverity = true,
                CaseMix = new Dictionary<string, double> { ["severe"] = 0.4, ["mild"] = 0.6 },
            }
        );

    private static AccuracyReport EquivocalsAgainstAnImperfectComparator() =>
        AccuracyReport.Of(new Counts(80, 10, 10, 80, 0, 0, 25, 10, 10), new() { ImperfectComparator = true });

    private static void ForEachExtremeTable(Action<AccuracyReport> check) =>
        Seeded.Run(Gen.OneOf(0L, 0L, 1L, 7L, 5_000_000_000L).Array[7], 500, cells =>
        {
            var counts = new Counts(cells[0], cells[1], cells[2], cells[3], cells[4], cells[5], cells[6]);
            check(AccuracyReport.Of(counts, new() { Prevalence = 0.1, Stratified = true }));
        });

    private static IEnumerable<JsonObject> Figures(AccuracyReport report) =>
        Walk(JsonNode.Parse(DxJson.Write(report))).Where(node => node.ContainsKey("estimate"));

    private static IEnumerable<JsonObject> Walk(JsonNode node) =>
        node switch
        {
            JsonObject fields => fields.SelectMany(field => Walk(field.Value)).Append(fields),
            JsonArray items => items.SelectMany(Walk),
            _ => [],
        };
}
