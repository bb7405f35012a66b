using System.Text.Json;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Core.Lots;

namespace DxDecision.Core.Tests.Lots;

public class LotComparisonTests(ITestOutputHelper output)
{
    private const int Labs = 200;

    private static readonly GroupComparer Marker = new(
        "ng/mL",
        new NumberRange(500, true, null, false),
        new(0.1, true)
    );
    private static readonly GroupComparer Sodium = new(
        "mmol/L",
        new NumberRange(null, false, 135, false),
        new(2, false)
    );
    private static readonly SimulatedLot Old = new("A");
    private static readonly SimulatedLot OldSodium = Old with { Median = 139, PatientSd = 0.03 };
    private static readonly Lazy<List<Comparison>> AFifthLow = new(() =>
        InManyLabs(Marker, After(Old, value => value * 0.8), Old)
    );
    private static readonly Lazy<List<Comparison>> ThreeSmallSteps = new(SimulateThreeSmallSteps);

    private static SimulatedLot After(SimulatedLot old, Func<double, double> error) =>
        old with
        {
            Name = $"{old.Name}+",
            FirstDay = old.FirstDay + old.Days,
            Error = error,
        };

    private static Comparison Compare(GroupComparer comparer, SimulatedLot lot, SimulatedLot against, int seed = 0) =>
        comparer.CompareLots(lot.Draw((2 * seed) + 1), against.Draw((2 * seed) + 2), []);

    private static List<Comparison> InManyLabs(GroupComparer comparer, SimulatedLot lot, SimulatedLot against) =>
        [.. Enumerable.Range(0, Labs).Select(seed => Compare(comparer, lot, against, seed))];

    private static List<Comparison> SimulateThreeSmallSteps()
    {
        List<SimulatedLot> lots = [OldSodium with { PatientsADay = 15, DaySd = 0.003 }];
        foreach (var bias in new[] { 1, 2, 3 })
        {
            lots.Add(After(lots[^1], value => value + bias));
        }

        return Enumerable
            .Range(0, Labs)
            .Select(seed => lots.Select((lot, i) => lot.Draw((4 * seed) + i)).ToList())
            .Select(groups => Sodium.CompareLots(groups[3], groups[2], groups[..3]))
            .ToList();
    }

    private void AssertRecovers(double truth, double tolerance, IEnumerable<Estimate> estimates, string name)
    {
        var given = estimates.Where(estimate => estimate.Value is not null).ToList();
        var mean = given.Average(estimate => estimate.Value.Value);
        var coverage = given.Average(estimate => estimate.Lower <= truth && truth <= estimate.Upper ? 1.0 : 0);
        var margin = given.Average(estimate => (estimate.Upper - estimate.Lower).Value / 2);
        output.WriteLine(
            $"{name}: truth {truth}, mean {mean:F3} ± {margin:F3}, covered {coverage:P1} of {given.Count}"
        );
        Assert.InRange(given.Count, 0.95 * Labs, Labs);
        Assert.Equal(truth, mean, tolerance);
        Assert.InRange(coverage, 0.9, 0.995);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_bias_is_recovered_from_widely_spread_values()
    {
        var labs = AFifthLow.Value;

        AssertRecovers(-0.2, 0.01, labs.Select(lab => lab.RelativeBias), "lognormal");
        AssertRecovers(-100, 6, labs.Select(lab => lab.AtCutoff), "lognormal, at the cutoff");
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_lot_that_reads_a_fifth_low_is_never_acceptable() =>
        Assert.DoesNotContain(AFifthLow.Value, lab => lab.Verdict == BiasVerdict.Acceptable);

    [Fact]
    [Trait("Speed", "Slow")]
    public void Correcting_a_low_lot_makes_no_result_negative() =>
        Assert.All(AFifthLow.Value, lab => Assert.Equal(0, lab.Reclassified.ToNegative));

    [Theory]
    [InlineData(0, BiasVerdict.Acceptable)]
    [InlineData(0.5, BiasVerdict.Acceptable)]
    [InlineData(-3, BiasVerdict.Unacceptable)]
    [Trait("Speed", "Slow")]
    public void A_bias_is_recovered_from_whole_numbers_like_sodium(double bias, BiasVerdict verdict)
    {
        var labs = InManyLabs(Sodium, After(OldSodium, value => value + bias), OldSodium);

        AssertRecovers(bias, 0.06, labs.Select(lab => lab.Bias), "sodium");
        AssertRecovers(bias, 0.1, labs.Select(lab => lab.AtCutoff), "sodium, at the cutoff");
        Assert.InRange(labs.Count(lab => lab.Verdict == verdict), 0.98 * Labs, Labs);
    }

    [Theory]
    [InlineData(30)]
    [InlineData(3)]
    [Trait("Speed", "Slow")]
    public void The_interval_allows_for_days_and_repeats(int daysOfNewLot)
    {
        var old = OldSodium with { PatientsADay = 10, Repeats = 4, RepeatSd = 0.01, DaySd = 0.008 };
        var labs = InManyLabs(Sodium, After(old, value => value + 2) with { Days = daysOfNewLot }, old);

        AssertRecovers(2, 0.2, labs.Select(lab => lab.Bias), $"days and repeats, {daysOfNewLot} days");
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_change_of_ward_mix_alone_is_no_bias()
    {
        var old = Old with { IcuShare = 0.2 };
        var labs = InManyLabs(Marker, After(old, value => value) with { IcuShare = 0.7 }, old);

        AssertRecovers(0, 0.015, labs.Select(lab => lab.RelativeBias), "ward mix");
        AssertRecovers(0, 10, labs.Select(lab => lab.AtCutoff), "ward mix, at the cutoff");
        Assert.All(labs, lab => Assert.True(lab.Positivity.Subject.Value > lab.Positivity.Against.Value));
    }

    [Theory]
    [InlineData(0.8, 270)]
    [InlineData(1, 150)]
    [Trait("Speed", "Slow")]
    public void A_reporting_limit_neither_shrinks_a_bias_nor_makes_one(double factor, double newLimit)
    {
        var old = Old with { Limit = 270 };
        var labs = InManyLabs(Marker, After(old, value => value * factor) with { Limit = newLimit }, old);

        AssertRecovers(factor - 1, 0.012, labs.Select(lab => lab.RelativeBias), $"limit {newLimit}");
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void Small_steps_add_up_with_little_error_from_the_lots_between() =>
        AssertRecovers(3, 0.1, ThreeSmallSteps.Value.Select(lab => lab.SinceFirstLot.Bias), "three steps");

    [Fact]
    [Trait("Speed", "Slow")]
    public void An_acceptable_step_can_make_the_sum_of_steps_unacceptable() =>
        Assert.Contains(ThreeSmallSteps.Value, lab =>
            lab is { Verdict: BiasVerdict.Acceptable, SinceFirstLot.Verdict: BiasVerdict.Unacceptable }
        );

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_bias_at_low_values_only_shows_at_the_cutoff()
    {
        var old = OldSodium with { PatientsADay = 200 };
        var comparison = Compare(Sodium, After(old, value => value < 136 ? value - 3 : value), old);

        Assert.Equal(-3, comparison.AtCutoff.Value.Value, 0.5);
        Assert.Contains("The bias at the cutoff is beyond the allowable bias.", comparison.Warnings);
    }

    [Theory]
    [InlineData(0.05, true)]
    [InlineData(0, false)]
    [Trait("Speed", "Slow")]
    public void Wards_that_hardly_overlap_give_no_verdict(double shared, bool hasEstimate)
    {
        var old = OldSodium with { IcuShare = shared, IcuFactor = 1.01 };
        var comparison = Compare(Sodium, After(old, value => value) with { IcuShare = 1 - shared }, old);

        Assert.Equal((BiasVerdict.Undetermined, hasEstimate), (comparison.Verdict, comparison.Bias.Value is not null));
        Assert.Contains("A+ and A hardly overlap in ward.", comparison.Warnings);
    }

    [Fact]
    public void One_day_of_each_lot_gives_no_verdict()
    {
        var old = OldSodium with { FirstDay = 4, Days = 1, PatientsADay = 500 };
        var comparison = Compare(Sodium, After(old, value => value + 5), old);

        Assert.Equal(5, comparison.Bias.Value.Value, 1.0);
        Assert.Equal(BiasVerdict.Undetermined, comparison.Verdict);
    }

    [Fact]
    public void Values_around_zero_have_an_additive_bias()
    {
        var old = OldSodium with { Error = value => value - 139 };
        var comparison = Compare(Sodium, After(old, value => value - 138), old);

        Assert.Equal(BiasScale.Additive, comparison.Scale);
        Assert.Equal(1, comparison.Bias.Value.Value, 0.5);
        Assert.Null(comparison.RelativeBias.Value);
        Assert.Null(comparison.AtCutoff.Value);
    }

    [Fact]
    public void What_cannot_be_estimated_is_null_with_a_reason()
    {
        var answers = Old.Draw(1).Results.Select(result => result with { Kind = ResultKind.Positive, Value = null });
        ResultGroup[] groups =
        [
            new("none", []),
            new("answers", [.. answers]),
            (Old with { Days = 1, PatientsADay = 5 }).Draw(1),
            (Old with { PatientSd = 0 }).Draw(1),
            (Old with { Limit = 1e6 }).Draw(1),
            (Old with { Error = _ => 0 }).Draw(1),
        ];
        var sound = Old.Draw(2);

        Assert.All(
            groups.SelectMany(group =>
                new[] { Marker.CompareLots(group, sound, [sound]), Marker.CompareDevices(sound, group) }
            ),
            comparison =>
            {
                Assert.Equal((null, BiasVerdict.Undetermined), (comparison.Bias.Value, comparison.Verdict));
                Assert.NotNull(comparison.Bias.Reason);
                Assert.NotEmpty(JsonSerializer.Serialize(comparison));
            }
        );
    }
}
