using System.Globalization;
using DxDecision.Core.Probabilities;

namespace DxDecision.Core.Tests;

public class TidyTests
{
    [Fact]
    public void A_tidied_number_is_exactly_what_its_first_twelve_digits_read_as()
    {
        var random = new Random(1);
        for (var i = 0; i < 50_000; i++)
        {
            var size = Math.Pow(10, -random.Next(13));
            var halfway = (random.NextInt64(100_000_000_000, 1_000_000_000_000) + 0.5) / 1e12 * size;
            double[] values = [random.NextDouble() * size, halfway, Math.BitDecrement(size), Math.BitIncrement(size)];

            Assert.All(values, value => Assert.Equal(ThroughText(value), Probability.Tidy(value)));
        }
    }

    private static double ThroughText(double value) =>
        double.Parse(value.ToString("G12", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
}
