using DxDecision.Service.Views;

namespace DxDecision.Service.Tests;

public class AxisTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(0.004)]
    [InlineData(140)]
    [InlineData(-5)]
    [InlineData(250_000)]
    public void Values_that_are_all_the_same_get_an_axis_with_a_range(double value)
    {
        var axis = Axis.Linear("mmol/L", value, value);

        Assert.InRange(axis.Place(value), 0, 1);
        Assert.InRange(axis.Ticks.Count, 3, 8);
        Assert.Distinct(axis.Ticks.Select(axis.Write));
    }
}
