using DxDecision.Core.Drift;
using DxDecision.Core.Facts;

namespace DxDecision.Core.Tests.Drift;

[Trait("Speed", "Slow")]
public class RealStreamTests
{
    [Fact]
    public void The_lasting_step_in_a_thyroid_labs_TSH_is_one_alarm_that_stays_open()
    {
        var found = Streams.Findings(Streams.Thyroid("TSH"), new(NumberRange.Bounded(">=", 6)));

        var step = Assert.Single(found, finding => finding is { Signal: DriftSignal.Values, Trend: Trend.Rising });
        Assert.InRange(step.DetectedAt.UtcDateTime, new(1985, 6, 1), new(1985, 8, 1));
        Assert.Null(step.EndedAt);
    }
}
