namespace DxDecision.Core.Tests;

/// <summary>A few seeded labs guard the estimate of a fault's period. The recall benchmark measures it.</summary>
public class FaultEstimateTests
{
    [Theory]
    [InlineData(25, 1.25)]
    [InlineData(100, 0.88)]
    [InlineData(500, 1.12)]
    public void A_fault_within_a_lot_lists_its_own_results_and_few_others(int length, double factor)
    {
        var runs = Enumerable
            .Range(0, 5)
            .Select(seed => new PlantedFault(2_600, length, factor).Recall(PlantedFault.Lab(new(seed), 3_900)))
            .ToList();

        Assert.All(runs, run => Assert.InRange(run.Found, 0.95, 1));
        Assert.All(runs, run => Assert.InRange(run.Listed, length * 0.95, (2 * length) + 20));
        Assert.InRange(runs.Count(run => run.IntervalHolds), 4, 5);
    }

    [Fact]
    public void A_fault_that_began_with_its_lot_doubts_the_whole_lot()
    {
        var results = new PlantedFault(2_000, 900, 1.05).In(PlantedFault.Lab(new(1), 2_900));
        var doubt = Assert.Single(Assert.Single(PlantedFault.Incidents(results, new())).Doubts);
        Assert.Equal(new("L1", null, null, null, null), doubt);
    }
}
