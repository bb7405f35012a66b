using MathNet.Numerics;

namespace DxDecision.Core.Drift;

/// <summary>
/// Finds the group of patients who make an expected rate unlike the usual one, while a chart rises. The alarm must then
/// not read as if the assay had ever had that rate.
/// </summary>
internal sealed class MixChange
{
    // In log-odds.
    private const double Unlike = 0.4;
    private const int MostGroups = 100;

    public int Count { get; set; }

    /// <summary>The sum of the expected chances.</summary>
    public double Expected { get; set; }

    /// <summary>By group, how many more events were expected of it than of as many usual patients.</summary>
    public Dictionary<string, double> Excess { get; init; } = [];

    public void Add(CaseMix mix, string[] traits)
    {
        var expected = Math.Clamp(mix.Predict(traits)?.Mean ?? mix.Mean(), 0, 1);
        Count++;
        Expected += expected;
        foreach (var trait in Enum.GetValues<Trait>().Where(mix.Uses))
        {
            if (Traits.Patients(trait, traits[(int)trait]) is { } group && Excess.Count < MostGroups)
            {
                Excess[group] = Excess.GetValueOrDefault(group) + expected - mix.Mean();
            }
        }
    }

    /// <summary>Null when the patients are much as usual.</summary>
    public string? Group(CaseMix mix)
    {
        static double LogOdds(double share) => SpecialFunctions.Logit(Math.Clamp(share, 0.001, 0.999));

        var change = Excess.Count == 0 ? 0 : LogOdds(Expected / Count) - LogOdds(mix.Mean());
        return Math.Abs(change) < Unlike ? null : Excess.MaxBy(group => group.Value * change).Key;
    }
}
