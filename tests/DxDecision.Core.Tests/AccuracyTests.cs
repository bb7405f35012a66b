using System.Text.Json;
using System.Text.Json.Nodes;
using CsCheck;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Pathways;
using MathNet.Numerics.Distributions;

namespace DxDecision.Core.Tests;

public class AccuracyTests
{
    private static readonly AccuracyOptions Plain = new();

    [Fact]
    public void Every_2x2_figure_of_epiR_is_matched()
    {
        var compared = 0;
        foreach (
            var expected in JsonNode.Parse(File.ReadAllText(Repository.Shared("expected/two-by-two.json"))).AsArray()
        )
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
    public void No_table_gives_nan_or_a_null_without_a_reason_and_with_all_verified_the_correction_changes_nothing() =>
        Seeded.Run(Gen.OneOf(0L, 0L, 1L, 7L, 5_000_000_000L).Array[7], 500, cells =>
        {
            var report = AccuracyReport.Of(
                new Counts(cells[0], cells[1], cells[2], cells[3], cells[4], cells[5], cells[6]),
                new() { Prevalence = 0.1, Stratified = true }
            );
            foreach (
                var figure in Walk(JsonNode.Parse(DxJson.Write(report))).Where(node => node.ContainsKey("estimate"))
            )
            {
                Assert.True(
                    figure["estimate"] is not null || figure["reason"] is not null,
                    $"{figure.GetPath()} of {report.Counts}"
                );
                Assert.False(
                    (double?)figure["lower"] > (double?)figure["estimate"] + 1e-9
                        || (double?)figure["upper"] < (double?)figure["estimate"] - 1e-9,
                    $"{figure.GetPath()} of {report.Counts}"
                );
            }

            if (cells[4] + cells[5] == 0 && report.Sensitivity.Value is not null)
            {
                Assert.Equal(report.Sensitivity.Lower.Value, report.Corrected.Sensitivity.Lower.Value, 7);
            }
        });

    [Fact]
    public void Worked_examples()
    {
        Assert.Equal(0.8836, AccuracyReport.Of(new Counts(1092, 1056, 108, 7744), Plain).Accuracy.Value.Value, 9);
        Assert.Equal(
            0.043478,
            AccuracyReport.Of(new Counts(90, 20, 10, 80), new() { Prevalence = 0.01 }).AtPrevalence.Ppv.Value.Value,
            6
        );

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

        var spectrum = AccuracyReport.Of(
            [new("severe", 0, new(90, 0, 10, 0)), new("mild", 0, new(60, 0, 40, 0)), new("", 0, new(0, 5, 0, 95))],
            new()
            {
                Stratified = true,
                BySeverity = true,
                CaseMix = new Dictionary<string, double> { ["severe"] = 0.4, ["mild"] = 0.6 },
            }
        );
        Assert.Equal(0.72, spectrum.Standardised.Sensitivity.Value.Value, 9);
        Assert.Equal(24, spectrum.Heterogeneity.Sensitivity.Statistic.Value, 9);
        Assert.Equal(9.634e-7, spectrum.Heterogeneity.Sensitivity.P.Value, 9);
    }

    [Fact]
    public void With_no_negative_verified_nothing_is_estimable()
    {
        var report = AccuracyReport.Of(new Counts(50, 10, 0, 0, 0, 400), Plain);
        Assert.Null(report.Corrected.Sensitivity.Value);
        Assert.Equal("not-estimable", report.Warnings.Single().Code);
    }

    [Fact]
    public void Equivocal_results_bound_the_accuracy_and_an_imperfect_comparator_gives_agreement()
    {
        var report = AccuracyReport.Of(
            new Counts(80, 10, 10, 80, 0, 0, 25, 10, 10),
            new() { ImperfectComparator = true }
        );
        Assert.Equal(
            (0.9, 0.8),
            (report.Equivocal.BestCase.Sensitivity.Value, report.Equivocal.WorstCase.Specificity.Value)
        );
        Assert.Equal(report.Sensitivity, report.Agreement.PositivePercentAgreement);
    }

    [Theory]
    [InlineData(IntervalMethod.Wilson, 2_000, 0.1, 0.1, 0.94, 0.97)]
    [InlineData(IntervalMethod.Wilson, 2_000, 0.05, 0.6, 0.94, 0.99)]
    [InlineData(IntervalMethod.Exact, 2_000, 0.05, 0.6, 0.94, 0.995)]
    [InlineData(IntervalMethod.Exact, 400, 0.1, 0.4, 0.94, 0.995)]
    public void Corrected_intervals_cover_at_about_their_level(
        IntervalMethod method,
        int perBand,
        double lowRiskNegatives,
        double highRiskNegatives,
        double least,
        double most
    )
    {
        var (random, confidence) = (new Random(1), new Confidence(0.95, method));
        TallyCell Band(int band, double prevalence, double negativesVerified)
        {
            var diseased = Binomial.Sample(random, prevalence, perBand);
            var (tp, tn) = (Binomial.Sample(random, 0.85, diseased), Binomial.Sample(random, 0.75, perBand - diseased));
            var (fn, fp) = (diseased - tp, perBand - diseased - tn);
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

        var runs = Enumerable
            .Range(0, 2_000)
            .Select(_ => new[] { Band(2, 0.08, lowRiskNegatives), Band(5, 0.45, highRiskNegatives) })
            .Select(cells => AccuracyReport.Of(cells, new() { Confidence = confidence }).Corrected)
            .ToList();

        TestContext.Current.TestOutputHelper.WriteLine(
            $"{runs.Count(run => run.Sensitivity.Lower <= 0.85 && run.Sensitivity.Upper >= 0.85)} and {runs.Count(run => run.Specificity.Lower <= 0.75 && run.Specificity.Upper >= 0.75)} of 2000"
        );
        Assert.InRange(
            runs.Count(run => run.Sensitivity.Lower <= 0.85 && run.Sensitivity.Upper >= 0.85) / 2_000.0,
            least,
            most
        );
        Assert.InRange(
            runs.Count(run => run.Specificity.Lower <= 0.75 && run.Specificity.Upper >= 0.75) / 2_000.0,
            least,
            most
        );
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
    public void The_area_and_its_variance_are_those_of_all_pairs() =>
        Seeded.Run(Gen.Select(Gen.Int[0, 9].Array[3, 30], Gen.Int[0, 7].Array[3, 30]), 200, sample =>
        {
            var (cases, controls) = sample;
            static double Wins(int x, int y) => (Math.Sign(x - y) + 1) / 2.0;
            var (ofCases, ofControls) = (
                cases.Select(x => controls.Average(y => Wins(x, y))).ToList(),
                controls.Select(y => cases.Average(x => Wins(x, y))).ToList()
            );
            var error = Math.Sqrt(
                (MathNet.Numerics.Statistics.Statistics.Variance(ofCases) / cases.Length)
                    + (MathNet.Numerics.Statistics.Statistics.Variance(ofControls) / controls.Length)
            );

            var grouped = cases
                .CountBy(x => x)
                .Select(same => new Scored(-same.Key, true, same.Value))
                .Concat(controls.Select(y => new Scored(-y, false)));
            var auc = new RocCurve([.. grouped], Direction.Low).Auc(Confidence.Default);

            Assert.Equal(ofCases.Average(), auc.Value.Value, 9);
            Assert.Equal(
                Math.Max(0, ofCases.Average() - (Confidence.Default.Z * error)),
                auc.Lower ?? auc.Value.Value,
                9
            );
        });

    [Fact]
    public void Cutoffs_and_the_partial_area_of_a_small_curve()
    {
        // Sensitivity and specificity at 4, 3, 2 and 1: 0.4 and 1, 0.7 and 0.8, 0.9 and 0.4, 1 and 0.
        Scored[] sample =
        [
            new(4, true, 4),
            new(3, true, 3),
            new(2, true, 2),
            new(1, true),
            new(3, false, 2),
            new(2, false, 4),
            new(1, false, 4),
        ];
        var report = RocReport.Of(
            sample,
            Direction.High,
            new()
            {
                PartialFrom = 0.9,
                CostRatio = 27,
                Prevalence = 0.1,
                RequiredSensitivity = 0.9,
                RequiredSpecificity = 0.9,
            }
        );

        Assert.Equal(
            [3, 2, 2, 4],
            new[]
            {
                report.Cutoffs.Youden.Single(),
                report.Cutoffs.ByCost.Single(),
                report.Cutoffs.ForSensitivity.Value,
                report.Cutoffs.ForSpecificity.Value,
            }.Select(point => point.Cutoff)
        );
        Assert.Equal(0.0475, report.PartialAuc.Area, 9);
        Assert.Empty(report.Warnings);
        Assert.Equal("auc-below-half", RocReport.Of(sample, Direction.Low, new()).Warnings.Single().Code);
    }

    [Fact]
    public void Weights_undo_selective_verification_of_probabilities()
    {
        PredictionGroup[] groups =
        [
            new(0.1, 0, Truth.Diseased, 10),
            new(0.1, 0, Truth.DiseaseFree, 90),
            new(0.1, 0, Truth.Unverified, 900),
            new(0.7, 0, Truth.Diseased, 700),
            new(0.7, 0, Truth.DiseaseFree, 300),
        ];
        var (raw, weighted) = (new Predictions(groups, weighted: false), new Predictions(groups, weighted: true));

        Assert.Equal(0.4, weighted.Calibration(Confidence.Default).Observed.Value, 9);
        Assert.Equal(1, weighted.Calibration(Confidence.Default).Slope.Value, 6);
        Assert.Equal((700 - 300) / 2_000.0, weighted.DecisionCurve([0.5], null, 0).Points[0].NetBenefit, 9);
        Assert.Equal("partial-verification", raw.DecisionCurve([0.5], null, 0).Warnings.Single().Code);

        var given = raw.DecisionCurve([0.5], prevalence: 0.2, harm: 0.01).Points[0];
        var benefit = (0.2 * 700 / 710) - (0.8 * 300 / 390) - 0.01;
        Assert.Equal(
            [benefit, -0.6, benefit / 0.2, benefit + 0.6],
            [given.NetBenefit, given.TreatAll, given.Standardised.Value, given.InterventionsAvoided.Value],
            (a, b) => Math.Abs(a - b) < 1e-9
        );
    }

    [Fact]
    public void Calibration_of_degenerate_samples_gives_reasons() =>
        Seeded.Run(
            Gen.Select(Gen.OneOf(1e-12, 0.2, 0.5, 1 - 1e-12), Gen.Bool, Gen.OneOf(1L, 1_000_000L), (p, y, n) =>
                new Scored(p, y, n)
            ).Array[0, 5],
            400,
            sample =>
            {
                var report = CalibrationReport.Of(sample, Confidence.Default);
                Assert.Contains("\"slope\":", DxJson.Write(report), StringComparison.Ordinal);
                Assert.True(report.Slope is not null || report.Reason is not null);
            }
        );

    private static IEnumerable<JsonObject> Walk(JsonNode node) =>
        node switch
        {
            JsonObject fields => fields.SelectMany(field => Walk(field.Value)).Append(fields),
            JsonArray items => items.SelectMany(Walk),
            _ => [],
        };
}
