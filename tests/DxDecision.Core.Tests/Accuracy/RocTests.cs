using CsCheck;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Facts;

namespace DxDecision.Core.Tests.Accuracy;

public class RocTests
{
    // Sensitivity and specificity at 4, 3, 2 and 1: 0.4 and 1, 0.7 and 0.8, 0.9 and 0.4, 1 and 0.
    private static readonly Scored[] SmallSample =
    [
        new(4, true, 4),
        new(3, true, 3),
        new(2, true, 2),
        new(1, true),
        new(3, false, 2),
        new(2, false, 4),
        new(1, false, 4),
    ];

    private static RocReport SmallCurve() =>
        RocReport.Of(
            SmallSample,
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

    [Fact]
    public void The_area_with_its_variance_is_that_of_all_pairs() =>
        Seeded.Run(Gen.Select(Gen.Int[0, 9].Array[3, 30], Gen.Int[0, 7].Array[3, 30]), 200, sample =>
        {
            var (cases, controls) = sample;
            static double Wins(int x, int y) => (Math.Sign(x - y) + 1) / 2.0;
            var ofCases = cases.Select(x => controls.Average(y => Wins(x, y))).ToList();
            var ofControls = controls.Select(y => cases.Average(x => Wins(x, y))).ToList();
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
    public void Each_criterion_picks_its_cutoff()
    {
        var report = SmallCurve();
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
    }

    [Fact]
    public void The_partial_area_covers_only_its_part_of_the_curve() =>
        Assert.Equal(0.0475, SmallCurve().PartialAuc.Area, 9);

    [Fact]
    public void A_sound_curve_has_no_warning() => Assert.Empty(SmallCurve().Warnings);

    [Fact]
    public void A_curve_read_in_the_wrong_direction_is_warned_of() =>
        Assert.Equal("auc-below-half", RocReport.Of(SmallSample, Direction.Low, new()).Warnings.Single().Code);
}
