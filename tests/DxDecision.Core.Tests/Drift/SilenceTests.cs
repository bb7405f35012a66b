using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using static DxDecision.Core.Tests.Drift.SimulatedHospital;

namespace DxDecision.Core.Tests.Drift;

public class SilenceTests
{
    // The last of these is on a Friday.
    private static List<DateTimeOffset> FourWeeksOfWeekdays() =>
        [
            .. Hospital(1, 4_000)
                .Where(result => result.Class == "AMB" && result.Time < Monday.AddDays(26))
                .Select(result => result.Time),
        ];

    [Fact]
    public void Silence_after_a_Friday_is_too_long_only_on_the_next_working_days() =>
        Assert.InRange(Silence.TooLongAt(FourWeeksOfWeekdays()).Value, Monday.AddDays(28.75), Monday.AddDays(30));

    [Fact]
    public void Fewer_than_a_hundred_results_give_no_limit_to_silence() =>
        Assert.Null(Silence.TooLongAt(FourWeeksOfWeekdays()[..99]));
}
