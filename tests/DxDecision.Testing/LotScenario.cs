using DxDecision.Core.Accuracy;
using DxDecision.Core.Facts;
using DxDecision.Core.Lots;

namespace DxDecision.Testing;

/// <summary>A figure of a comparison whose true value is known.</summary>
/// <param name="Tolerance">How far the mean of a few dozen labs may lie from the truth.</param>
public sealed record KnownFigure(string Name, Func<Comparison, Estimate> Of, double Truth, double Tolerance)
{
    /// <summary>Of the labs that give an estimate: their number and mean, the mean margin, and the share covered.</summary>
    public (int Given, double Mean, double Margin, double Coverage) In(IEnumerable<Comparison> labs)
    {
        var given = labs.Select(Of).Where(estimate => estimate.Value is not null).ToList();
        return (
            given.Count,
            given.Average(estimate => estimate.Value.Value),
            given.Average(estimate => (estimate.Upper - estimate.Lower).Value / 2),
            given.Average(estimate => estimate.Lower <= Truth && Truth <= estimate.Upper ? 1.0 : 0)
        );
    }
}

/// <summary>A change of lot with a known bias. The benchmarks measure it in many labs, and the tests guard it in a few.</summary>
/// <param name="Lots">In order of use. The last is compared with the one before.</param>
public sealed record LotScenario(
    string Name,
    GroupComparer Comparer,
    List<SimulatedLot> Lots,
    List<KnownFigure> Figures
)
{
    public static readonly GroupComparer Marker = new("ng/mL", new NumberRange(500, true, null, false), new(0.1, true));
    public static readonly GroupComparer Sodium = new(
        "mmol/L",
        new NumberRange(null, false, 135, false),
        new(2, false)
    );
    public static readonly SimulatedLot Old = new("A");
    public static readonly SimulatedLot OldSodium = Old with { Median = 139, PatientSd = 0.03 };

    public static IReadOnlyList<LotScenario> All { get; } =
    [
        new("a fifth low", Marker, [Old, Old.Next(value => value * 0.8)], [Relative(-0.2, 0.025), AtCutoff(-100, 14)]),
        WholeNumbers(0),
        WholeNumbers(0.5),
        WholeNumbers(-3),
        DaysAndRepeats(30),
        DaysAndRepeats(3),
        WardMix(),
        ReportingLimit(0.8, 270),
        ReportingLimit(1, 150),
        ThreeSmallSteps(),
    ];

    public List<Comparison> InLabs(int labs) => [.. Enumerable.Range(0, labs).Select(InLab)];

    private static KnownFigure Relative(double truth, double tolerance) =>
        new("relative bias", lab => lab.RelativeBias, truth, tolerance);

    private static KnownFigure AtCutoff(double truth, double tolerance) =>
        new("at the cutoff", lab => lab.AtCutoff, truth, tolerance);

    private static LotScenario WholeNumbers(double bias) =>
        new(
            $"whole numbers, bias {bias}",
            Sodium,
            [OldSodium, OldSodium.Next(value => value + bias)],
            [new("bias", lab => lab.Bias, bias, 0.14), AtCutoff(bias, 0.22)]
        );

    private static LotScenario DaysAndRepeats(int daysOfNewLot)
    {
        var old = OldSodium with { PatientsADay = 10, Repeats = 4, RepeatSd = 0.01, DaySd = 0.008 };
        var next = old.Next(value => value + 2) with { Days = daysOfNewLot };
        return new(
            $"days and repeats, {daysOfNewLot} days",
            Sodium,
            [old, next],
            [new("bias", lab => lab.Bias, 2, 0.45)]
        );
    }

    private static LotScenario WardMix()
    {
        var old = Old with { IcuShare = 0.2 };
        var next = old.Next(value => value) with { IcuShare = 0.7 };
        return new("ward mix", Marker, [old, next], [Relative(0, 0.035), AtCutoff(0, 22)]);
    }

    private static LotScenario ReportingLimit(double factor, double newLimit)
    {
        var old = Old with { Limit = 270 };
        var next = old.Next(value => value * factor) with { Limit = newLimit };
        return new($"limit {newLimit}", Marker, [old, next], [Relative(factor - 1, 0.027)]);
    }

    private static LotScenario ThreeSmallSteps()
    {
        List<SimulatedLot> lots = [OldSodium with { PatientsADay = 15, DaySd = 0.003 }];
        foreach (var bias in new[] { 1, 2, 3 })
        {
            lots.Add(lots[^1].Next(value => value + bias));
        }

        return new(
            "three small steps",
            Sodium,
            lots,
            [new("since the first lot", lab => lab.SinceFirstLot.Bias, 3, 0.22)]
        );
    }

    private Comparison InLab(int lab)
    {
        if (Lots is [var against, var lot])
        {
            return Comparer.CompareLots(lot.Draw((2 * lab) + 1), against.Draw((2 * lab) + 2), []);
        }

        var groups = Lots.Select((each, i) => each.Draw((Lots.Count * lab) + i)).ToList();
        return Comparer.CompareLots(groups[^1], groups[^2], groups[..^1]);
    }
}
