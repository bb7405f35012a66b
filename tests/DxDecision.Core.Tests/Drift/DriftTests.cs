using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using static DxDecision.Core.Tests.Drift.SimulatedLabs;
using static DxDecision.Testing.SimulatedAssay;

namespace DxDecision.Core.Tests.Drift;

/// <summary>Which faults the charts find, and what they blame.</summary>
[Trait("Speed", "Slow")]
public class DriftTests
{
    private static readonly Lazy<List<List<DriftFinding>>> DoubledPrevalence = new(() => InTwentyLabs(Sicker));

    private static SimulatedResult[] Sicker(int seed) => Lab(seed, 3_000, (i, _) => new()
            {
                PrevalenceFactor = i < 1_000 ? 1 : 2.4,
                LowRiskNegativesVerified = 0.05,
                HighRiskNegativesVerified = 0.6,
            });

    private static List<List<DriftFinding>> InTwentyLabs(Func<int, SimulatedResult[]> lab) =>
        [.. Enumerable.Range(0, 20).Select(seed => Findings(lab(seed)))];

    // Each of these is a matter of chance, so it must hold in nearly all of 20 labs.
    private static void Mostly(
        List<List<DriftFinding>> labs,
        DriftSignal signal,
        Func<List<DriftFinding>, bool> holds
    ) => Assert.InRange(labs.Count(found => holds(found.FindAll(finding => finding.Signal == signal))), 17, 20);

    private static void Mostly(
        Func<int, SimulatedResult[]> lab,
        DriftSignal signal,
        Func<List<DriftFinding>, bool> holds
    ) => Mostly(InTwentyLabs(lab), signal, holds);

    [Fact]
    public void A_bad_lot_is_one_open_alarm_dated_from_its_first_result() =>
        Mostly(
            seed => Lab(seed, 4_000, (i, _) => i / 1_000 == 1 ? Shifted : Sound),
            DriftSignal.Values,
            found =>
                found
                    is [
                        {
                            Scope: { Lot: "L1", Device: null },
                            Trend: Trend.Falling,
                            EndedAt: null,
                            Shift: > -1.15 and < -0.75
                        } only,
                    ]
                && only.Since == TimeOf(1_000)
        );

    [Fact]
    public void A_bad_device_is_named_across_lots() =>
        Mostly(
            seed => Lab(seed, 4_000, (i, device) => i >= 1_500 && device == "two" ? Shifted : Sound),
            DriftSignal.Values,
            found =>
                found is [{ Scope: { Lot: null, Device: "two" } } only] && Math.Abs(IndexOf(only.Since) - 1_500) < 100
        );

    [Fact]
    public void A_cause_that_outlasts_a_lot_is_one_alarm_for_the_assay_until_it_recovers() =>
        Mostly(
            seed => Lab(seed, 5_000, (i, _) => i is >= 1_500 and < 3_500 ? Shifted : Sound),
            DriftSignal.Values,
            found =>
                found is [{ Scope: { Lot: null, Device: null }, EndedAt: { } ended }]
                && IndexOf(ended) is > 3_500 and < 3_800
        );

    [Fact]
    public void Two_bad_lots_with_a_good_one_between_are_two_alarms() =>
        Mostly(
            seed => Lab(seed, 4_000, (i, _) => i / 1_000 % 2 == 1 ? Shifted : Sound),
            DriftSignal.Values,
            found => found is [{ Scope.Lot: "L1" }, { Scope.Lot: "L3" }]
        );

    [Fact]
    public void A_bad_lot_is_found_beside_a_good_one_that_is_used_nine_times_as_much() =>
        Mostly(
            seed =>
                Lab(
                    seed,
                    2_000,
                    (i, _) => i >= 1_000 && i % 10 == 0 ? Shifted : Sound,
                    i => i >= 1_000 && i % 10 == 0 ? "rare" : "usual"
                ),
            DriftSignal.Values,
            found => found is [{ Scope.Lot: "rare" }]
        );

    [Fact]
    public void Lost_sensitivity_under_selective_verification_is_found_at_its_most_favourable_size() =>
        Mostly(
            seed =>
                Lab(
                    seed,
                    4_000,
                    (i, _) =>
                        new()
                        {
                            Sensitivity = i < 2_000 ? 0.95 : 0.6,
                            LowRiskNegativesVerified = 0.1,
                            HighRiskNegativesVerified = 0.5,
                        },
                    i => $"L{i / 2_000}"
                ),
            DriftSignal.Sensitivity,
            found => found is [{ Scope.Lot: "L1", Baseline: >= 0.95, Estimate: > 0.6 and < 0.9 }]
        );

    [Fact]
    public void Negatives_that_are_not_verified_yet_do_not_look_like_lost_specificity() =>
        Mostly(
            seed =>
                Lab(seed, 3_000, (i, _) =>
                    i < 2_400 ? Sound : new() { LowRiskNegativesVerified = 0, HighRiskNegativesVerified = 0 }
                ),
            DriftSignal.Specificity,
            found => !found.Exists(finding => finding.DetectedAt >= TimeOf(2_400))
        );

    [Fact]
    public void Doubled_prevalence_moves_positivity() =>
        Mostly(DoubledPrevalence.Value, DriftSignal.Positivity, found => found is [{ Trend: Trend.Rising }, ..]);

    [Theory]
    [InlineData(DriftSignal.Sensitivity)]
    [InlineData(DriftSignal.Specificity)]
    public void Doubled_prevalence_does_not_move_the_accuracy(DriftSignal signal) =>
        Mostly(DoubledPrevalence.Value, signal, found => found.Count == 0);

    [Fact]
    public void Outliers_do_not_raise_the_values_chart() =>
        Mostly(
            seed =>
                [
                    .. Lab(seed, 2_000, (_, _) => Sound)
                        .Select((result, i) => i > 600 && i % 50 == 0 ? result with { Score = 1e12 } : result),
                ],
            DriftSignal.Values,
            found => found.Count == 0
        );

    [Fact]
    public void A_shift_under_a_detection_limit_raises_the_values_chart() =>
        Mostly(
            seed => Lab(seed, 2_000, (i, _) => new() { DetectionLimit = 0.8, Shift = i < 1_000 ? 0 : -1 }),
            DriftSignal.Values,
            found => found is [{ Trend: Trend.Falling }]
        );
}
