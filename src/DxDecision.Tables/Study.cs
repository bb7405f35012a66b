using System.Text.Json.Serialization;
using DxDecision.Core;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;
using DxDecision.Core.Units;

namespace DxDecision.Tables;

/// <summary>A row with no usable value of a marker.</summary>
/// <param name="Value">As the table has it.</param>
public sealed record SkippedRow(int Line, SkipReason Reason, string Value, Truth Truth);

/// <summary>What each value in the column of the truth was taken for.</summary>
public sealed record TruthReport(string Column, IReadOnlyList<TruthValue> Values, IReadOnlyList<int> UnverifiedLines);

/// <param name="Skipped">Rows with no usable value of the marker.</param>
/// <param name="Unverified">Rows with a value but no truth.</param>
public sealed record MarkerReport(string Marker, long Cases, long Controls, long Skipped, long Unverified, Estimate Auc)
{
    /// <summary>What counts as positive in <see cref="Accuracy"/>.</summary>
    public string? Cutoff { get; init; }

    public IReadOnlyList<SkippedRow> SkippedRows { get; init; } = [];

    public AccuracyReport? Accuracy { get; init; }

    public RocReport? Roc { get; init; }

    public CalibrationReport? Calibration { get; init; }

    public DecisionCurveReport? DecisionCurve { get; init; }

    public IReadOnlyList<Warning> Warnings { get; init; } = [];
}

public sealed record MarkerComparison(
    IReadOnlyList<string> Markers,
    long N,
    Estimate Difference,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] double? Z,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] double? P,
    string? Reason
);

public sealed record StudyReport(
    double Level,
    IReadOnlyList<MarkerReport> Markers,
    IReadOnlyList<MarkerComparison> Comparisons,
    IReadOnlyList<Warning> Warnings
)
{
    /// <summary>The day when the report was made.</summary>
    public required DateOnly Date { get; init; }

    /// <summary>Null for a study of four counts.</summary>
    public TruthReport? Truth { get; init; }
}

/// <summary>A validation study: markers against a truth, from a table or from four counts.</summary>
internal sealed record Study(AccuracyOptions Accuracy, RocOptions Roc)
{
    /// <summary>The day of the report.</summary>
    public required DateOnly Date { get; init; }

    public Direction Direction { get; init; }

    /// <summary>The markers are probabilities, to be calibrated too.</summary>
    public bool AreProbabilities { get; init; }

    public bool Weighted { get; init; }

    public StudyReport OfCounts(Counts counts)
    {
        Scored[] sample =
        [
            new(1, true, counts.Tp),
            new(1, false, counts.Fp),
            new(0, true, counts.Fn),
            new(0, false, counts.Tn),
        ];
        var auc = new RocCurve(sample, Direction.High).Auc(Roc.Confidence);
        var report = new MarkerReport(
            "table",
            counts.Tp + counts.Fn,
            counts.Fp + counts.Tn,
            0,
            counts.UnverifiedPositive + counts.UnverifiedNegative,
            auc
        );
        return new(Roc.Confidence.Level, [report with { Accuracy = AccuracyReport.Of(counts, Accuracy) }], [], [])
        {
            Date = Date,
        };
    }

    /// <param name="strata">Each row's stratum, or null for none.</param>
    public StudyReport Of(Truth[] truths, List<MarkerColumn> markers, string[]? strata, List<Warning> warnings) =>
        new(
            Roc.Confidence.Level,
            markers.ConvertAll(marker => Report(truths, marker, strata)),
            [
                .. markers.SelectMany(
                    (first, i) => markers.Skip(i + 1),
                    (first, second) => Compare(truths, first, second)
                ),
            ],
            warnings
        )
        {
            Date = Date,
        };

    // Two values need no cutoff: the one on the side of the disease is positive.
    private static decimal? CutoffOf(MarkerColumn marker, Direction direction)
    {
        if (marker.IsAnswers || marker.Cutoff is not null)
        {
            return marker.IsAnswers ? 1 : marker.Cutoff;
        }

        var amounts = marker.Values.Select(value => value.Amount).OfType<NumberRange>().Distinct();
        var levels = amounts.Take(3).Select(amount => amount.Exact).Order().ToList();
        if (levels is not [{ } low, { } high])
        {
            return null;
        }

        return direction == Direction.High ? high : low;
    }

    // As the lab writes it.
    private static string Written(NumberRange side, ValueScale? scale) =>
        (scale, side.Stated) switch
        {
            (ValueScale.Titre, var dilution) => $"{side.Comparator}1:{dilution}",
            (ValueScale.Grade, Grades.Trace) => $"{side.Comparator}trace",
            (ValueScale.Grade, 1 or 2 or 3 or 4) => $"{side}+",
            _ => $"{side}",
        };

    // The usual sign of one cutoff given for two markers, or of one in another unit.
    private static IEnumerable<Warning> OneSided(MarkerColumn marker, NumberRange? side)
    {
        var sides = marker
            .Values.Select(value => value.Amount)
            .OfType<NumberRange>()
            .Select(amount => side?.Holds(amount));
        if (!marker.IsAnswers && sides.OfType<bool>().Distinct().ToList() is [var isPositive])
        {
            var result = isPositive ? "positive" : "negative";
            yield return new(
                "cutoff-outside-values",
                $"The cutoff {side?.Stated} lies outside the values of {Problem.Quote(marker.Name)}, "
                    + $"so every result is {result}. Check its unit, and give each marker its own cutoff."
            );
        }
    }

    private Direction DirectionOf(MarkerColumn marker) => marker.IsAnswers ? Direction.High : Direction;

    private MarkerReport Report(Truth[] truths, MarkerColumn marker, string[]? strata)
    {
        var values = marker.Values;
        var direction = DirectionOf(marker);
        var cutoff = CutoffOf(marker, direction);
        var side = cutoff is { } edge ? NumberRange.Bounded(direction == Direction.High ? ">=" : "<=", edge) : null;
        TestResult ResultOf(int row) =>
            (values[row].Amount is { } amount ? side?.Holds(amount) : null) switch
            {
                true => TestResult.Positive,
                false => TestResult.Negative,
                null => TestResult.Indeterminate,
            };

        var rows = Enumerable.Range(0, values.Length).Where(row => values[row] != default).ToList();
        List<TallyCell> cells =
        [
            .. rows.CountBy(row => (Key: strata?[row] ?? "", Result: ResultOf(row), Truth: truths[row]))
                .Select(same => new TallyCell(same.Key.Key, 0, Counts.Of(same.Key.Result, same.Key.Truth, same.Value))),
        ];
        var verification = new VerificationModel(cells);
        var canWeight = side is not null && verification.Obstacle is null;
        var roc = RocReport.Of(
            [
                .. rows.Where(row => truths[row] != Truth.Unverified && values[row].Score is not null)
                    .Select(row => new Scored(
                        values[row].Score!.Value,
                        truths[row] == Truth.Diseased,
                        Weight: Weighted && canWeight ? verification.Weight(ResultOf(row), 0) : 1
                    )),
            ],
            direction,
            Roc
        );

        var unverified = rows.Count(row => truths[row] == Truth.Unverified);
        var bounded = rows.Count(row => values[row].Amount is { Exact: null });
        var predictions = AreProbabilities ? Predictions(truths, marker) : null;
        return new(marker.Name, roc.Cases, roc.Controls, values.Length - rows.Count, unverified, roc.Auc)
        {
            Cutoff = side is { } positive && !marker.IsAnswers ? Written(positive, marker.Scale) : null,
            SkippedRows =
            [
                .. marker.Skipped.Select(row => new SkippedRow(row.Line, row.Reason, row.Text, truths[row.Row])),
            ],
            Accuracy = side is null ? null : AccuracyReport.Of(cells, Accuracy),
            Roc = roc,
            Calibration = predictions?.Calibration(Roc.Confidence),
            DecisionCurve = predictions?.DecisionCurve(DecisionCurve.DefaultThresholds, Accuracy.Prevalence, 0),
            Warnings =
            [
                .. marker.Warnings,
                .. OneSided(marker, side),
                .. roc.Warnings,
                .. bounded > 0 ? [AssaySample.BoundedValues(bounded)] : Array.Empty<Warning>(),
                .. unverified > 0
                    ? [AssaySample.PartialVerification(Weighted && canWeight, canWeight || (side is null && !Weighted))]
                    : Array.Empty<Warning>(),
            ],
        };
    }

    private Predictions Predictions(Truth[] truths, MarkerColumn marker)
    {
        var groups = marker
            .Values.Zip(truths)
            .Where(row => row.First.Score is not null)
            .CountBy(row => (Probability: row.First.Score!.Value, Truth: row.Second))
            .ToList();
        return groups.Exists(group => group.Key.Probability is <= 0 or >= 1)
            ? throw new UsageException(
                $"With --probability, every value of {Problem.Quote(marker.Name)} must be above 0 and below 1."
            )
            : new(
                [
                    .. groups.Select(group => new PredictionGroup(
                        group.Key.Probability,
                        0,
                        group.Key.Truth,
                        group.Value
                    )),
                ],
                Weighted
            );
    }

    private MarkerComparison Compare(Truth[] truths, MarkerColumn first, MarkerColumn second)
    {
        var rows = Enumerable
            .Range(0, truths.Length)
            .Where(row =>
                truths[row] != Truth.Unverified
                && first.Values[row].Score is not null
                && second.Values[row].Score is not null
            )
            .ToList();
        RocCurve Curve(MarkerColumn marker) =>
            new(
                [.. rows.Select(row => new Scored(marker.Values[row].Score!.Value, truths[row] == Truth.Diseased))],
                DirectionOf(marker)
            );

        var test = Curve(first).Compare(Curve(second), Roc.Confidence);
        return new([first.Name, second.Name], test.N, test.Difference, test.Z, test.P, test.Reason);
    }
}
