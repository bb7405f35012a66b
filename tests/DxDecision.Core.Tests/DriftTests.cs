using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using static DxDecision.Testing.SimulatedAssay;
using TestResult = DxDecision.Core.Pathways.TestResult;

namespace DxDecision.Core.Tests;

public class DriftTests
{
    private static readonly SimulatedAssay Sound = new();
    private static readonly SimulatedAssay Shifted = new() { Shift = -1 };

    /// <summary>Lots of 1,000 results in turn, on two devices.</summary>
    private static SimulatedResult[] Lab(
        int seed,
        int size,
        Func<int, string, SimulatedAssay> assay,
        Func<int, string> lot = null
    )
    {
        var random = new Random(seed);
        return
        [
            .. Enumerable
                .Range(0, size)
                .Select(i => random.Next(2) == 0 ? (i, "one") : (i, "two"))
                .Select(at =>
                    assay(at.i, at.Item2).Draw(random, at.i, lot?.Invoke(at.i) ?? $"L{at.i / 1_000}", at.Item2)
                ),
        ];
    }

    // Each of these is a matter of chance, so it must hold in nearly all of 20 labs.
    private static void Mostly(
        Func<int, SimulatedResult[]> lab,
        DriftSignal signal,
        Func<List<DriftFinding>, bool> holds
    ) =>
        Assert.InRange(
            Enumerable
                .Range(0, 20)
                .Count(seed => holds(Findings(lab(seed)).FindAll(finding => finding.Signal == signal))),
            17,
            20
        );

    [Fact]
    public void A_bad_lot_is_one_alarm_from_its_first_result_and_stays_open_after_it_is_used_up() =>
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
    public void A_cause_that_outlasts_a_lot_widens_to_the_assay_and_ends_when_it_recovers() =>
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
    public void Lost_sensitivity_is_found_under_selective_verification_and_sized_at_its_most_favourable() =>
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
    public void Doubled_prevalence_moves_positivity_but_not_sensitivity_or_specificity()
    {
        static SimulatedResult[] Sicker(int seed) => Lab(seed, 3_000, (i, _) => new()
                {
                    PrevalenceFactor = i < 1_000 ? 1 : 2.4,
                    LowRiskNegativesVerified = 0.05,
                    HighRiskNegativesVerified = 0.6,
                });

        Mostly(Sicker, DriftSignal.Positivity, found => found is [{ Trend: Trend.Rising }, ..]);
        Mostly(Sicker, DriftSignal.Sensitivity, found => found.Count == 0);
        Mostly(Sicker, DriftSignal.Specificity, found => found.Count == 0);
    }

    [Fact]
    public void Outliers_do_not_raise_the_values_chart_and_a_shift_under_a_detection_limit_does()
    {
        Mostly(
            seed =>
                [
                    .. Lab(seed, 2_000, (_, _) => Sound)
                        .Select((result, i) => i > 600 && i % 50 == 0 ? result with { Score = 1e12 } : result),
                ],
            DriftSignal.Values,
            found => found.Count == 0
        );
        Mostly(
            seed => Lab(seed, 2_000, (i, _) => new() { DetectionLimit = 0.8, Shift = i < 1_000 ? 0 : -1 }),
            DriftSignal.Values,
            found => found is [{ Trend: Trend.Falling }]
        );
    }

    [Fact]
    public void Nothing_is_raised_while_a_baseline_is_being_learned() =>
        Assert.DoesNotContain(Findings(Lab(1, 500, (i, _) => i < 250 ? Sound : new() { Shift = 5 })), finding =>
            finding.Signal > DriftSignal.Specificity
        );

    [Fact]
    public void A_cleared_fault_that_goes_on_is_raised_again_and_an_accepted_one_is_not()
    {
        var lab = Lab(
            1,
            4_000,
            (i, _) => i < 1_000 ? Sound : new() { Shift = 1, Sensitivity = 0.6 },
            i => i < 1_000 ? "old" : "new"
        );
        IEnumerable<bool> Ended(DriftSignal signal, MonitorAction action) =>
            Findings(lab, action)
                .Where(finding => finding.Signal == signal)
                .Select(finding => finding.EndedAt == TimeOf(2_000));

        Assert.Equal(
            [true, false],
            Ended(DriftSignal.Values, new(DriftSignal.Values, TimeOf(2_000), new("new", null), Trend.Rising, null))
        );
        Assert.Equal([true], Ended(DriftSignal.Values, new(DriftSignal.Values, TimeOf(2_000), null, null, null)));
        Assert.Equal(
            [true],
            Ended(DriftSignal.Sensitivity, new(DriftSignal.Sensitivity, TimeOf(2_000), null, null, 0.6))
        );
    }

    [Fact]
    public void A_monitor_saved_and_restored_at_every_block_finds_the_same()
    {
        var lab = Lab(3, 5_000, (i, device) =>
            i is >= 1_500 and < 3_500 || (i > 4_200 && device == "one") ? new() { Shift = 1, Specificity = 0.6 } : Sound
        );
        var (savedOutcomes, savedValues) = ((string)null, (string)null);
        List<DriftFinding> ended = [];
        List<DriftFinding> open = [];
        for (var start = 0; start < lab.Length; start += ChartMonitor.BlockSize)
        {
            var outcomes = new OutcomeMonitor(new(), [], savedOutcomes);
            outcomes.Run(Block(lab, start), Block(lab, start + ChartMonitor.BlockSize));
            var values = new ValueMonitor(new(), new(), [], savedValues);
            foreach (var result in lab.Skip(start).Take(ChartMonitor.BlockSize))
            {
                values.Add(result.AsNumber(), null);
            }

            (savedOutcomes, savedValues) = (outcomes.Save(), values.Save());
            var found = outcomes.Findings.Concat(values.Findings).ToList();
            open = found.FindAll(finding => finding.EndedAt is null);
            ended.AddRange(found.Except(open));
        }

        Assert.True(ended.Count > 1 && open.Count > 1);
        Assert.Equal(
            Findings(lab).Where(finding => finding.Signal != DriftSignal.Positivity).ToHashSet(),
            ended.Concat(open).ToHashSet()
        );
    }

    [Fact]
    public void A_rarer_false_alarm_rate_takes_more_evidence()
    {
        static int Misses(int rate)
        {
            var monitor = new OutcomeMonitor(new() { CasesPerFalseAlarm = rate }, []);
            return Enumerable
                .Range(1, 50)
                .First(i =>
                {
                    monitor.Run([new(TimeOf(i), "", "", 0, TestResult.Negative, Truth.Diseased, 0.95, 0.9)], []);
                    return monitor.Findings.Any();
                });
        }

        Assert.True(Misses(500) < Misses(5_000) && Misses(5_000) < Misses(500_000));
    }
}
