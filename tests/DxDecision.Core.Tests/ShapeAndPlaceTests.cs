using DxDecision.Core.Drift;
using MathNet.Numerics.Distributions;

namespace DxDecision.Core.Tests;

/// <summary>Faults that leave the mean alone, and changes that lie in a site, a ward, a group or a baseline.</summary>
public class ShapeAndPlaceTests
{
    private const int Onset = 2_500;

    private static List<Measured> Lab(int count, Func<Measured, int, Random, Measured> change)
    {
        var random = new Random(29);
        return
        [
            .. PlantedFault
                .Lab(random, count)
                .Select((result, place) => change(result with { Lot = "A" }, place, random)),
        ];
    }

    [Theory]
    [InlineData(ShapeFault.Stuck, 25)]
    [InlineData(ShapeFault.Ceiling, 200)]
    [InlineData(ShapeFault.Floor, 200)]
    [InlineData(ShapeFault.Flattened, 600)]
    public void A_lost_shape_names_its_analyser_and_recalls_its_results(ShapeFault fault, int within)
    {
        double Spoil(double value) =>
            fault switch
            {
                ShapeFault.Stuck => 100,
                ShapeFault.Ceiling => Math.Min(value, 110),
                ShapeFault.Floor => Math.Max(value, 90),
                _ => Math.Round(100 + (0.6 * (value - 100)), 1),
            };

        var results = Lab(Onset + (2 * within), (result, place, _) =>
            place >= Onset && result.Device == "two" ? result with { Value = Spoil(result.Value.Value) } : result
        );
        var incident = Assert.Single(PlantedFault.Incidents(results, new()));
        var alarm = Assert.Single(incident.Evidence, own => own.Signal == DriftSignal.Shape);

        Assert.Equal((fault, "two"), (alarm.Shape, alarm.Device));
        var wrong = results.Skip(Onset).Where(result => result.Device == "two").ToList();
        Assert.InRange(
            wrong.Count(result => incident.Doubts.Any(doubt => doubt.Covers(result))),
            0.95 * wrong.Count,
            wrong.Count
        );
    }

    [Theory]
    [InlineData(104)]
    [InlineData(110)]
    public void A_ceiling_on_whole_numbers_shows_against_a_young_baseline_and_all_that_it_capped_are_recalled(
        int ceiling
    )
    {
        var results = Lab(800, (result, place, _) =>
            result with
            {
                Device = null,
                Value = Math.Min(Math.Round(result.Value.Value), place < 600 ? 999 : ceiling),
            }
        );
        var doubts = PlantedFault.Incidents(results, new()).SelectMany(incident => incident.Doubts).ToList();
        Assert.All(results.Skip(600), result => Assert.Contains(doubts, doubt => doubt.Covers(result)));
    }

    [Fact]
    public void A_shift_and_a_run_of_results_below_the_limit_are_no_lost_shape()
    {
        var results = Lab(4_000, (result, place, _) => place switch
            {
                > 3_000 => result with { Value = result.Value * 0.8 },
                _ when result.Value < 95 || place is > 2_000 and < 2_014 => result with
                {
                    Kind = ResultKind.BelowLimit,
                    Value = 95,
                },
                _ => result,
            });
        Assert.DoesNotContain(Streams.Findings(results, new()), finding => finding.Signal == DriftSignal.Shape);
    }

    [Fact]
    public void Two_methods_under_one_analysers_name_raise_nothing_and_a_fault_at_one_site_recalls_only_that()
    {
        var results = Lab(Onset + 300, (result, place, _) =>
            result with
            {
                Site = result.Device == "one" ? "North" : "South",
                Device = "chem",
                Value =
                    result.Value
                    * (result.Device == "one" ? 1 : 1.4)
                    * (place >= Onset && result.Device == "two" ? 1.2 : 1),
            }
        );
        var incident = Assert.Single(PlantedFault.Incidents(results, new()));

        Assert.Equal(("South", "chem"), (incident.Site, incident.Device));
        Assert.InRange(incident.Bias.Estimate, 0.17, 0.23);
        Assert.Equal(
            ["South"],
            results
                .Where(result => incident.Doubts.Any(doubt => doubt.Covers(result)))
                .Select(result => result.Site)
                .Distinct()
        );
    }

    [Theory]
    [InlineData(true, DriftSignal.Unusable)]
    [InlineData(false, DriftSignal.Values)]
    public void Haemolysis_in_one_ward_names_the_ward_and_recalls_no_lot(bool isFlagged, DriftSignal signal)
    {
        var results = Lab(5_000, (result, place, random) =>
        {
            var own = result with { Ward = $"W{random.Next(4)}" };
            var isHaemolysed = random.NextDouble() < (own.Ward == "W0" && place >= Onset ? 0.45 : 0.08);
            var spoilt = isFlagged
                ? own with
                {
                    Kind = ResultKind.Unusable,
                    Value = null,
                }
                : own with
                {
                    Value = own.Value * 1.3,
                };
            return isHaemolysed ? spoilt : own;
        });
        var incident = Assert.Single(PlantedFault.Incidents(results, new()));

        Assert.Equal(("W0", signal), (incident.Ward, incident.Lead.Signal));
        Assert.Empty(incident.Doubts);
    }

    [Fact]
    public void A_short_fault_of_the_assay_is_not_put_down_to_a_ward_once_it_has_passed()
    {
        var sodium = Streams.IntensiveCare()["Na"].ToList();
        var runs = Enumerable
            .Range(0, 8)
            .Select(run => new PlantedFault(3_000, 100, 1.08).Recall(sodium.GetRange(run * 2_500, 4_000)));
        Assert.All(runs, run => Assert.InRange(run.Found, 0.95, 1));
    }

    [Fact]
    public void A_rate_that_stays_while_the_ages_change_raises_one_alarm_that_names_the_group()
    {
        var results = Lab(7_000, (result, place, random) =>
        {
            var isOld = random.NextDouble() < (place < Onset ? 0.1 : 0.9);
            var chance =
                place >= Onset ? 0.06
                : isOld ? 0.4
                : 0.022;
            return result with
            {
                Age = isOld ? 70 : 30,
                Value = null,
                Kind = Bernoulli.Sample(random, chance) == 1 ? ResultKind.Positive : ResultKind.Negative,
            };
        });
        var alarm = Assert.Single(Assert.Single(PlantedFault.Incidents(results, new())).Evidence);
        Assert.Matches("against an expected .* expectation.* patients aged 65 to 79", alarm.Summary);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(0.85, 1)]
    public void A_step_between_the_lots_of_a_first_baseline_is_flagged(double factor, int flags)
    {
        var results = Lab(500, (result, place, _) =>
            place < 250 ? result : result with { Lot = "B", Value = result.Value * factor }
        );
        var incidents = PlantedFault.Incidents(results, new());

        Assert.Equal(flags, incidents.Count);
        Assert.All(incidents, incident => Assert.Matches("in lot A to .* in lot B", incident.Summary));
    }
}
