using CsCheck;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Tests.Accuracy;

/// <summary>Calibration and net benefit, where only a tenth of the low-risk patients were verified.</summary>
public class PredictionTests
{
    private static readonly PredictionGroup[] Groups =
    [
        new(0.1, 0, Truth.Diseased, 10),
        new(0.1, 0, Truth.DiseaseFree, 90),
        new(0.1, 0, Truth.Unverified, 900),
        new(0.7, 0, Truth.Diseased, 700),
        new(0.7, 0, Truth.DiseaseFree, 300),
    ];

    private static Predictions Raw => new(Groups, weighted: false);

    private static Predictions Weighted => new(Groups, weighted: true);

    [Fact]
    public void Weights_undo_selective_verification_in_the_calibration()
    {
        Assert.Equal(0.4, Weighted.Calibration(Confidence.Default).Observed.Value, 9);
        Assert.Equal(1, Weighted.Calibration(Confidence.Default).Slope.Value, 6);
    }

    [Fact]
    public void Weights_undo_selective_verification_in_the_net_benefit() =>
        Assert.Equal((700 - 300) / 2_000.0, Weighted.DecisionCurve([0.5], null, 0).Points[0].NetBenefit, 9);

    [Fact]
    public void Without_weights_partial_verification_is_warned_of() =>
        Assert.Equal("partial-verification", Raw.DecisionCurve([0.5], null, 0).Warnings.Single().Code);

    [Fact]
    public void A_decision_curve_follows_the_prevalence_and_harm_that_it_is_given()
    {
        var given = Raw.DecisionCurve([0.5], prevalence: 0.2, harm: 0.01).Points[0];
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
}
