using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using MathNet.Numerics.Distributions;
using static DxDecision.Core.Tests.Drift.SimulatedHospital;

namespace DxDecision.Core.Tests.Drift;

/// <summary>What the charts find in feeds as hospitals have them.</summary>
[Trait("Speed", "Slow")]
public class HospitalDriftTests
{
    private const int Labs = 10;
    private static readonly AssayLimits Cutoff = new(NumberRange.Bounded(">=", 500));

    private static List<DriftFinding> Found(IEnumerable<Measured> results, DriftSignal signal) =>
        Streams.Findings(results, Cutoff).FindAll(finding => finding.Signal == signal);

    // Each is a matter of chance, so it must hold in nearly all labs.
    private static void Mostly(Func<int, bool> holds, int least = Labs - 1) =>
        Assert.InRange(Enumerable.Range(0, Labs).Count(holds), least, Labs);

    [Theory]
    [InlineData(false, true)]
    [InlineData(false, false)]
    [InlineData(true, true)]
    [InlineData(true, false)]
    public void Patient_classes_that_take_turns_raise_nothing(bool ownAnalyser, bool namesClass) =>
        Mostly(seed => Streams.Findings(Hospital(seed, 4_500, ownAnalyser, namesClass), Cutoff).Count == 0, least: 8);

    [Fact]
    public void A_bias_on_the_analyser_of_the_inpatients_is_one_alarm_that_names_it() =>
        Mostly(seed =>
            Found(
                Times(Hospital(seed, 4_400, ownAnalyser: true, namesClass: false), 3, (result, i) =>
                    i >= 3_400 && result.Device == "ward"
                ),
                DriftSignal.Values
            )
                is [{ Scope.Device: "ward", Trend: Trend.Rising, EndedAt: null }]
        );

    [Fact]
    public void A_lot_that_reads_half_as_high_again_stays_open() =>
        Mostly(seed =>
            Found(
                Times(Hospital(seed, 4_500), 1.5, (_, i) => i >= 1_500)
                    .Select((result, i) => result with { Lot = i < 1_500 ? "old" : "new" }),
                DriftSignal.Values
            )
                is [{ Scope.Lot: "new", EndedAt: null }]
        );

    [Fact]
    public void A_lot_that_reads_a_fifth_high_is_named() =>
        Mostly(seed =>
            Found(
                Times(Hospital(seed, 4_500), 1.2, (_, i) => i >= 1_500)
                    .Select((result, i) => result with { Lot = i < 1_500 ? "old" : "new" }),
                DriftSignal.Values
            )
                is [{ Scope.Lot: "new", Trend: Trend.Rising }, ..]
        );

    [Fact]
    public void An_open_alarm_does_not_hide_a_second_fault() =>
        Mostly(seed =>
            Found(
                Times(Times(Hospital(seed, 4_400), 1.6, (_, i) => i >= 3_100), 3, (_, i) => i >= 4_000),
                DriftSignal.Values
            )
                is [{ EndedAt: null }, { EndedAt: null }]
        );

    [Fact]
    public void A_slow_drift_is_not_learned_as_normal() =>
        Mostly(seed =>
            Found(
                Hospital(seed, 9_000)
                    .Select(
                        (result, i) =>
                            result with
                            {
                                Lot = null,
                                Value = result.Value * Math.Pow(2, Math.Max(0, i - 1_000) / 8_000.0),
                            }
                    ),
                DriftSignal.Values
            )
                is [{ Trend: Trend.Rising, EndedAt: null }, ..]
        );

    [Fact]
    public void Invalid_results_raise_an_alarm() =>
        Mostly(seed =>
            Found(
                Hospital(seed, 1_400)
                    .Select(
                        (result, i) =>
                            i >= 1_300 && i % 5 < 2 ? result with { Kind = ResultKind.Unusable, Value = null } : result
                    ),
                DriftSignal.Unusable
            )
                is [{ EndedAt: null }]
        );

    [Fact]
    public void Imprecision_raises_an_alarm() =>
        Mostly(seed =>
        {
            var noise = new Random(seed + Labs);
            var results = Hospital(seed, 2_500)
                .Select(
                    (result, i) =>
                        i < 2_000
                            ? result
                            : result with
                            {
                                Value = result.Value * Math.Exp(Normal.Sample(noise, 0, 1.5)),
                            }
                );
            return Found(results, DriftSignal.Spread) is [{ Trend: Trend.Rising }, ..];
        });
}
