using System.Text.Json;
using DxDecision.Core.Drift;
using DxDecision.Core.Lots;
using MathNet.Numerics.Statistics;
using static DxDecision.Testing.LotScenario;

namespace DxDecision.Core.Tests.Lots;

public class LotComparisonTests
{
    private const int Labs = 40;

    private static readonly Dictionary<string, Lazy<List<Comparison>>> Simulated = All.ToDictionary(
        scenario => scenario.Name,
        scenario => new Lazy<List<Comparison>>(() => scenario.InLabs(Labs))
    );

    public static TheoryData<string> Scenarios => [.. Simulated.Keys];

    private static Comparison Compare(GroupComparer comparer, SimulatedLot lot, SimulatedLot against) =>
        comparer.CompareLots(lot.Draw(1), against.Draw(2), []);

    [Theory]
    [MemberData(nameof(Scenarios))]
    [Trait("Speed", "Slow")]
    public void A_known_bias_is_recovered_and_covered(string name) =>
        Assert.All(All.Single(scenario => scenario.Name == name).Figures, figure =>
        {
            var labs = Simulated[name].Value;
            var (given, mean, margin, coverage) = figure.In(labs);
            var spread = labs.Select(lab => figure.Of(lab).Value).StandardDeviation();
            Assert.InRange(given, 0.95 * Labs, Labs);
            Assert.Equal(figure.Truth, mean, figure.Tolerance);
            Assert.InRange(coverage, 0.85, 1);
            Assert.InRange(margin / spread, 1.3, 3.2);
        });

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_lot_that_reads_a_fifth_low_is_never_acceptable() =>
        Assert.DoesNotContain(Simulated["a fifth low"].Value, lab => lab.Verdict == BiasVerdict.Acceptable);

    [Fact]
    [Trait("Speed", "Slow")]
    public void Correcting_a_low_lot_makes_no_result_negative() =>
        Assert.All(Simulated["a fifth low"].Value, lab => Assert.Equal(0, lab.Reclassified.ToNegative));

    [Theory]
    [InlineData(0, BiasVerdict.Acceptable)]
    [InlineData(0.5, BiasVerdict.Acceptable)]
    [InlineData(-3, BiasVerdict.Unacceptable)]
    [Trait("Speed", "Slow")]
    public void Whole_numbers_like_sodium_give_the_right_verdict(double bias, BiasVerdict verdict) =>
        Assert.InRange(
            Simulated[$"whole numbers, bias {bias}"].Value.Count(lab => lab.Verdict == verdict),
            Labs - 1,
            Labs
        );

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_change_of_ward_mix_moves_the_plain_positivity() =>
        Assert.All(Simulated["ward mix"].Value, lab =>
            Assert.True(lab.Positivity.Subject.Value > lab.Positivity.Against.Value)
        );

    [Fact]
    [Trait("Speed", "Slow")]
    public void An_acceptable_step_can_make_the_sum_of_steps_unacceptable() =>
        Assert.Contains(Simulated["three small steps"].Value, lab =>
            lab is { Verdict: BiasVerdict.Acceptable, SinceFirstLot.Verdict: BiasVerdict.Unacceptable }
        );

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_bias_at_low_values_only_shows_at_the_cutoff()
    {
        var old = OldSodium with { PatientsADay = 200 };
        var comparison = Compare(Sodium, old.Next(value => value < 136 ? value - 3 : value), old);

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
        var comparison = Compare(Sodium, old.Next(value => value) with { IcuShare = 1 - shared }, old);

        Assert.Equal((BiasVerdict.Undetermined, hasEstimate), (comparison.Verdict, comparison.Bias.Value is not null));
        Assert.Contains("A+ and A hardly overlap in ward.", comparison.Warnings);
    }

    [Fact]
    public void One_day_of_each_lot_gives_no_verdict()
    {
        var old = OldSodium with { FirstDay = 4, Days = 1, PatientsADay = 500 };
        var comparison = Compare(Sodium, old.Next(value => value + 5), old);

        Assert.Equal(5, comparison.Bias.Value.Value, 1.0);
        Assert.Equal(BiasVerdict.Undetermined, comparison.Verdict);
    }

    [Fact]
    public void Values_around_zero_have_an_additive_bias()
    {
        var old = OldSodium with { Error = value => value - 139 };
        var comparison = Compare(Sodium, old.Next(value => value - 138), old);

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
