using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using static DxDecision.Core.Tests.Drift.SimulatedHospital;

namespace DxDecision.Core.Tests.Drift;

/// <summary>How soon a bias that is laid over a lab's own history would be caught.</summary>
[Trait("Speed", "Slow")]
public class DetectabilityTests
{
    private static readonly List<Measured> History = Hospital(1, 4_000);
    private static readonly Lazy<DetectabilityReport> LargeBias = new(() => Trial(History, "200%"));

    private static DetectabilityReport Trial(List<Measured> history, string bias) =>
        new Detectability(new(), new()) { Onsets = 8 }.Of(history, Bias.Parse(bias));

    [Fact]
    public void A_large_bias_is_caught_from_every_onset() =>
        Assert.Equal(LargeBias.Value.Onsets, LargeBias.Value.Caught);

    [Fact]
    public void A_large_bias_is_caught_sooner_than_a_small_one()
    {
        var large = LargeBias.Value;
        var small = Trial(History, "-35%");

        Assert.True(large.Results.Median < small.Results.Median);
        Assert.True(large.Days.Median < small.Days.Median);
    }

    [Fact]
    public void A_fault_of_the_history_itself_is_not_counted_as_a_catch()
    {
        var faulty = Times(History, 2, (_, i) => i >= 3_000).ToList();
        Assert.Equal(0, Trial(faulty, "0.001").Caught);
    }

    [Fact]
    public void A_short_history_gives_no_onset() =>
        Assert.Equal(0, new Detectability(new(), new()).Of(History[..300], Bias.Parse("50%")).Onsets);
}
