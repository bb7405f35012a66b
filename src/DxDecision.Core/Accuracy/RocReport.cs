using DxDecision.Core.Assessments;

namespace DxDecision.Core.Accuracy;

/// <summary>What is asked of a ROC report. Each share lies from 0 to 1.</summary>
public sealed record RocOptions
{
    public Confidence Confidence { get; init; } = Confidence.Default;

    /// <summary>For the partial area: from this specificity up to 1.</summary>
    public double? PartialFrom { get; init; }

    /// <summary>How many false positives are as bad as one false negative.</summary>
    public double? CostRatio { get; init; }

    /// <summary>For the cutoff by cost; the sample's unless given.</summary>
    public double? Prevalence { get; init; }

    public double? RequiredSensitivity { get; init; }

    public double? RequiredSpecificity { get; init; }
}

/// <param name="Standardised">McClish's (1989) scale: 0.5 for a useless marker, 1 for a perfect one.</param>
public sealed record PartialAuc(double FromSpecificity, double Area, double Standardised);

/// <summary>Cutoffs chosen on the data that judge them, so their accuracy is flattering. Ties are all listed.</summary>
public sealed record Cutoffs(
    IReadOnlyList<RocPoint> Youden,
    IReadOnlyList<RocPoint>? ByCost,
    RocPoint? ForSensitivity,
    RocPoint? ForSpecificity
);

/// <summary>How often one result occurs with the disease against without, beside what the pathway claims.</summary>
/// <param name="Variant">Which of the test's variants makes the claim, from 1; 0 for the test itself.</param>
public sealed record ObservedRatio(
    int Variant,
    string Result,
    double Claimed,
    Estimate Observed,
    long Cases,
    long Controls
);

public sealed record RocReport
{
    private const int MaxPoints = 1_000;

    public required Direction Direction { get; init; }

    public required long Cases { get; init; }

    public required long Controls { get; init; }

    public required Estimate Auc { get; init; }

    /// <summary>
    /// Beside a weighted curve: the area if the unverified are disease-free, since every missed case came back.
    /// </summary>
    public Estimate? AucIfAllCameBack { get; init; }

    public PartialAuc? PartialAuc { get; init; }

    public required Cutoffs Cutoffs { get; init; }

    public RocComparison? Comparison { get; init; }

    public IReadOnlyList<ObservedRatio>? Intervals { get; init; }

    public required IReadOnlyList<Warning> Warnings { get; init; }

    /// <inheritdoc cref="AccuracyReport.Advice"/>
    public IReadOnlyList<string> Advice { get; init; } = [];

    /// <summary>At most about 1,000, evenly along the curve. Every figure comes from all of them.</summary>
    public required IReadOnlyList<RocPoint> Points { get; init; }

    public static RocReport Of(Scored[] sample, Direction direction, RocOptions options)
    {
        var curve = new RocCurve(sample, direction);
        var points = curve.Points();
        var auc = curve.Auc(options.Confidence);
        var prevalence = options.Prevalence
            ?? (
                sample.Where(patient => patient.Diseased).Sum(patient => patient.Total)
                / sample.Sum(patient => patient.Total)
            );
        var youden = Best(points.Skip(1), 1, 1);
        return new RocReport
        {
            Direction = direction,
            Cases = curve.Cases,
            Controls = curve.Controls,
            Auc = auc,
            PartialAuc = options.PartialFrom is { } from && points.Count > 0 ? Partial(points, from) : null,
            Cutoffs = new(
                youden,
                options.CostRatio is { } cost ? Best(points, cost * prevalence, 1 - prevalence) : null,
                Best(points.Where(point => point.Sensitivity >= options.RequiredSensitivity - 1e-12), 0, 1)
                    .Cast<RocPoint?>()
                    .LastOrDefault(),
                Best(points.Where(point => point.Specificity >= options.RequiredSpecificity - 1e-12), 1, 0)
                    .Cast<RocPoint?>()
                    .FirstOrDefault()
            ),
            Warnings =
                auc.Value < 0.5
                    ?
                    [
                        new(
                            "auc-below-half",
                            $"The area is under 0.5, so in these data {direction.Name()} values speak against the "
                                + "disease. Check the declared direction."
                        ),
                    ]
                    : [],
            Points = Thin(points, youden),
        };
    }

    private static List<RocPoint> Best(IEnumerable<RocPoint> points, double ofSensitivity, double ofSpecificity)
    {
        List<RocPoint> best = [];
        var most = double.NegativeInfinity;
        foreach (var point in points)
        {
            var worth = (ofSensitivity * point.Sensitivity) + (ofSpecificity * point.Specificity);
            if (worth > most + 1e-12)
            {
                most = worth;
                best = [];
            }

            if (worth >= most - 1e-12)
            {
                best.Add(point);
            }
        }

        return best.Count > MaxPoints ? [best[0], best[^1]] : best;
    }

    private static PartialAuc Partial(IReadOnlyList<RocPoint> points, double from)
    {
        var area = 0.0;
        foreach (
            var (left, right) in points
                .Zip(points.Skip(1))
                .Where(step => step.First.Specificity > Math.Max(from, step.Second.Specificity))
        )
        {
            var width = left.Specificity - Math.Max(from, right.Specificity);
            area +=
                width
                * (
                    left.Sensitivity
                    + ((right.Sensitivity - left.Sensitivity) * width / (left.Specificity - right.Specificity) / 2)
                );
        }

        var least = (1 - from) * (1 - from) / 2;
        var most = 1 - from;
        return new(from, area, (1 + ((area - least) / (most - least))) / 2);
    }

    private static IReadOnlyList<RocPoint> Thin(IReadOnlyList<RocPoint> points, List<RocPoint> keep)
    {
        static int Step(RocPoint point) => (int)((point.Sensitivity + 1 - point.Specificity) * MaxPoints / 2);

        return points.Count <= MaxPoints
            ? points
            :
            [
                .. points.Where(
                    (point, i) =>
                        i == 0 || i == points.Count - 1 || Step(point) != Step(points[i - 1]) || point == keep[0]
                ),
            ];
    }
}
