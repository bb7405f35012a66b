using System.Text.Json.Serialization;
using DxDecision.Core.Assessments;
using MathNet.Numerics.Distributions;

namespace DxDecision.Core.Accuracy;

/// <param name="From">The lowest probability in the bin.</param>
/// <param name="Predicted">The mean probability.</param>
public sealed record CalibrationBin(double From, double To, long N, double Predicted, Estimate Observed);

/// <summary>
/// Whether probabilities mean what they say. What cannot be estimated is null, with a <see cref="Reason"/>.
/// </summary>
public sealed record CalibrationReport
{
    private const int BinCount = 10;

    public required long N { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? MeanPredicted { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? Observed { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? Brier { get; init; }

    /// <summary>Cox's (1958) slope: under 1 when the probabilities are too extreme.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? Slope => SlopeInterval.Value;

    /// <summary>
    /// Calibration in the large, with the slope fixed at 1: under 0 when the probabilities are too high.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? Intercept => InterceptInterval.Value;

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? Auc { get; init; }

    /// <summary>Spiegelhalter's (1986) test of the Brier score against perfect calibration.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? SpiegelhalterZ { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? SpiegelhalterP => SpiegelhalterZ is { } z ? 2 * Normal.CDF(0, 1, -Math.Abs(z)) : null;

    public required Estimate SlopeInterval { get; init; }

    public required Estimate InterceptInterval { get; init; }

    public string? Reason => InterceptInterval.Reason ?? SlopeInterval.Reason;

    /// <summary>
    /// Beside weighted figures: the observed share if the unverified are disease-free, since every missed case came
    /// back.
    /// </summary>
    public Estimate? ObservedIfAllCameBack { get; init; }

    public IReadOnlyList<Warning> Warnings { get; init; } = [];

    /// <inheritdoc cref="AccuracyReport.Advice"/>
    public IReadOnlyList<string> Advice { get; init; } = [];

    /// <summary>About tenths of the patients, never splitting those with one probability.</summary>
    public required IReadOnlyList<CalibrationBin> Bins { get; init; }

    /// <param name="sample">Each score above 0 and below 1.</param>
    public static CalibrationReport Of(Scored[] sample, Confidence confidence)
    {
        var total = sample.Sum(group => group.Total);
        double? Mean(Func<double, double, double> of) =>
            total == 0 ? null : sample.Sum(group => group.Total * of(group.Score, group.Diseased ? 1 : 0)) / total;

        var spread = Math.Sqrt(
            sample.Sum(group =>
                group.Total * group.Weight * Math.Pow(1 - (2 * group.Score), 2) * group.Score * (1 - group.Score)
            )
        );
        var (intercept, slope) = LogisticFit.Of(sample, confidence);
        return new CalibrationReport
        {
            N = sample.Sum(group => group.Count),
            MeanPredicted = Mean((p, _) => p),
            Observed = Mean((_, y) => y),
            Brier = Mean((p, y) => (p - y) * (p - y)),
            Auc = new RocCurve(sample, Direction.High).Auc(confidence).Value,
            SpiegelhalterZ = spread > 0 ? Mean((p, y) => (y - p) * (1 - (2 * p))) * total / spread : null,
            SlopeInterval = slope,
            InterceptInterval = intercept,
            Bins = [.. Binned(sample, total, confidence)],
        };
    }

    private static IEnumerable<CalibrationBin> Binned(Scored[] sample, double total, Confidence confidence)
    {
        var bins = new List<Scored>?[BinCount];
        var before = 0.0;
        var levels = sample.GroupBy(group => group.Score).OrderBy(level => level.Key).ToList();
        foreach (var (index, level) in levels.Index())
        {
            var size = level.Sum(group => group.Total);
            (
                bins[
                    levels.Count <= BinCount
                        ? index
                        : Math.Min(BinCount - 1, (int)((before + (size / 2)) / total * BinCount))
                ] ??= []
            ).AddRange(level);
            before += size;
        }

        return from bin in bins.OfType<List<Scored>>()
            let size = bin.Sum(patients => patients.Total)
            let effective = size * size / bin.Sum(patients => patients.Total * patients.Weight)
            let share = Math.Min(1, bin.Where(patients => patients.Diseased).Sum(patients => patients.Total) / size)
            select new CalibrationBin(
                bin[0].Score,
                bin[^1].Score,
                bin.Sum(patients => patients.Count),
                bin.Sum(patients => patients.Total * patients.Score) / size,
                confidence.Proportion(share * effective, effective, "")
            );
    }
}
