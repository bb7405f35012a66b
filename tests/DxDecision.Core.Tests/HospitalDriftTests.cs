using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using MathNet.Numerics.Distributions;
using TestResult = DxDecision.Core.Pathways.TestResult;

namespace DxDecision.Core.Tests;

/// <summary>Feeds as hospitals have them. The analyte is lognormal, with a log SD of 1.1.</summary>
public class HospitalDriftTests
{
    private const int Labs = 10;
    private static readonly DateTimeOffset Monday = new(2026, 1, 5, 0, 0, 0, TimeSpan.Zero);
    private static readonly AssayLimits Cutoff = new(NumberRange.Bounded(">=", 500));

    /// <summary>Twenty inpatients each morning and fifty outpatients on weekdays, with a new lot every 1,500 results.</summary>
    private static List<Measured> Hospital(int seed, int size, bool ownAnalyser = false, bool namesClass = true)
    {
        var random = new Random(seed);
        List<Measured> results = [];
        void Add(DateTimeOffset time, bool isInpatient) =>
            results.Add(
                new()
                {
                    Patient = $"p{results.Count}",
                    Time = time,
                    Kind = ResultKind.Number,
                    Value = (isInpatient ? 250 : 60) * Math.Exp(Normal.Sample(random, 0, 1.1)),
                    Lot = $"L{results.Count / 1_500}",
                    Device = ownAnalyser && isInpatient ? "ward" : "main",
                    Class =
                        !namesClass ? null
                        : isInpatient ? "IMP"
                        : "AMB",
                }
            );

        for (var day = 0; results.Count < size; day++)
        {
            for (var i = 0; i < 20; i++)
            {
                Add(Monday.AddDays(day).AddHours(6).AddMinutes(3 * i), isInpatient: true);
            }

            for (var i = 0; i < (day % 7 < 5 ? 50 : 0); i++)
            {
                Add(Monday.AddDays(day).AddHours(9).AddMinutes(9 * i), isInpatient: false);
            }
        }

        return results[..size];
    }

    private static IEnumerable<Measured> Times(
        IEnumerable<Measured> results,
        double factor,
        Func<Measured, int, bool> where
    ) => results.Select((result, i) => where(result, i) ? result with { Value = result.Value * factor } : result);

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
    public void Inpatients_and_outpatients_in_turn_raise_nothing(bool ownAnalyser, bool namesClass) =>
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

    [Fact]
    public void A_weekend_is_no_silence_but_two_working_days_are()
    {
        var weekdays = Hospital(1, 4_000)
            .Where(result => result.Class == "AMB" && result.Time < Monday.AddDays(26))
            .Select(result => result.Time)
            .ToList();

        Assert.InRange(Silence.TooLongAt(weekdays).Value, Monday.AddDays(28.75), Monday.AddDays(30));
        Assert.Null(Silence.TooLongAt(weekdays[..99]));
    }

    [Fact]
    public void With_no_claim_a_lot_that_misses_every_case_differs_from_the_record()
    {
        MonitoredResult Case(int i) =>
            new(
                Monday.AddHours(i),
                i < 40 ? "good" : "bad",
                "",
                0,
                i < 40 ? TestResult.Positive : TestResult.Negative,
                Truth.Diseased,
                null,
                null
            );
        var monitor = new OutcomeMonitor(new(), []);

        monitor.Run([.. Enumerable.Range(0, 80).Select(Case)], []);

        Assert.True(
            Assert.Single(monitor.Findings) is { Signal: DriftSignal.Sensitivity, Scope.Lot: "bad", EndedAt: null }
        );
    }

    [Fact]
    public void Detectability_times_a_large_bias_as_sooner_than_a_small_one()
    {
        var history = Hospital(1, 4_000);
        DetectabilityReport Trial(string bias) =>
            new Detectability(new(), new()) { Onsets = 8 }.Of(history, Bias.Parse(bias));

        var (large, small) = (Trial("200%"), Trial("-35%"));

        Assert.Equal(large.Onsets, large.Caught);
        Assert.True(large.Results.Median < small.Results.Median && large.Days.Median < small.Days.Median);
        var faulty = Times(history, 2, (_, i) => i >= 3_000).ToList();
        Assert.Equal(
            0,
            new Detectability(new(), new()) { Onsets = 8 }
                .Of(faulty, Bias.Parse("0.001"))
                .Caught
        );
        Assert.Equal(0, new Detectability(new(), new()).Of(history[..300], Bias.Parse("50%")).Onsets);
    }
}
