using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using MathNet.Numerics.Distributions;

namespace DxDecision.Testing;

/// <summary>
/// Results with known properties, a minute apart, for the drift monitor. Two pre-test bands, two devices, and lots in
/// turn.
/// </summary>
public sealed record SimulatedAssay
{
    public const double ClaimedSensitivity = 0.95;
    public const double ClaimedSpecificity = 0.90;

    public double Sensitivity { get; init; } = ClaimedSensitivity;

    public double Specificity { get; init; } = ClaimedSpecificity;

    /// <summary>In standard deviations of the values' logarithms.</summary>
    public double Shift { get; init; }

    public double PrevalenceFactor { get; init; } = 1;

    public double LowRiskNegativesVerified { get; init; } = 1;

    public double HighRiskNegativesVerified { get; init; } = 1;

    public double PositivesVerified { get; init; } = 1;

    /// <summary>Values under this are reported as "&lt;x".</summary>
    public double DetectionLimit { get; init; }

    public static DateTimeOffset TimeOf(int index) =>
        new DateTimeOffset(2026, 1, 1, 0, 0, 0, TimeSpan.Zero).AddMinutes(index);

    public static int IndexOf(DateTimeOffset time) => (int)(time - TimeOf(0)).TotalMinutes;

    public static List<DriftFinding> Findings(SimulatedResult[] results, params MonitorAction[] actions)
    {
        var outcomes = new OutcomeMonitor(new(), actions);
        for (var start = 0; start < results.Length; start += ChartMonitor.BlockSize)
        {
            outcomes.Run(Block(results, start), Block(results, start + ChartMonitor.BlockSize));
        }

        outcomes.Finish();

        // The side of a simulated result is drawn apart from its value, so each goes to a monitor of its own.
        var values = Streams.Findings(results.Select(result => result.AsNumber()), new(), actions);
        var sides = Streams.Findings(results.Select(result => result.AsAnswer()), new(), actions);
        return [.. outcomes.Findings, .. values, .. sides];
    }

    public static MonitoredResult[] Block(SimulatedResult[] results, int start) =>
        [.. results.Skip(start).Take(ChartMonitor.BlockSize).Select(result => result.AsOutcome())];

    public SimulatedResult Draw(Random random, int index, string lot, string device = null)
    {
        var highRisk = random.NextDouble() < 0.3;
        var diseased = random.NextDouble() < (highRisk ? 0.4 : 0.1) * PrevalenceFactor;
        var positive = random.NextDouble() < (diseased ? Sensitivity : 1 - Specificity);
        var verified =
            random.NextDouble()
            < (
                positive ? PositivesVerified
                : highRisk ? HighRiskNegativesVerified
                : LowRiskNegativesVerified
            );
        var value = Math.Exp(Normal.Sample(random, Shift, 1));
        return new(
            TimeOf(index),
            lot,
            device ?? (random.Next(2) == 0 ? "one" : "two"),
            highRisk ? 5 : 3,
            positive ? TestResult.Positive : TestResult.Negative,
            !verified ? Truth.Unverified
                : diseased ? Truth.Diseased
                : Truth.DiseaseFree,
            value < DetectionLimit ? Math.BitDecrement(DetectionLimit) : value
        );
    }
}

public readonly record struct SimulatedResult(
    DateTimeOffset Time,
    string Lot,
    string Device,
    int PretestBand,
    TestResult Result,
    Truth Truth,
    double Score
)
{
    public MonitoredResult AsOutcome() =>
        new(
            Time,
            Lot,
            Device,
            PretestBand,
            Result,
            Truth,
            SimulatedAssay.ClaimedSensitivity,
            SimulatedAssay.ClaimedSpecificity
        );

    public Measured AsNumber() =>
        new()
        {
            Patient = $"{Time.UtcTicks}",
            Time = Time,
            Kind = ResultKind.Number,
            Value = Score,
            Lot = Lot,
            Device = Device,
        };

    public Measured AsAnswer() =>
        AsNumber() with
        {
            Kind = Result == TestResult.Positive ? ResultKind.Positive : ResultKind.Negative,
            Value = null,
        };
}
