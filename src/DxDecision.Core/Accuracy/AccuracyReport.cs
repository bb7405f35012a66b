using System.Text.Json.Serialization;
using DxDecision.Core.Assessments;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Accuracy;

/// <summary>What is asked of an accuracy report, besides its counts.</summary>
public sealed record AccuracyOptions
{
    public Confidence Confidence { get; init; } = Confidence.Default;

    /// <summary>For predictive values in another population; above 0 and below 1.</summary>
    public double? Prevalence { get; init; }

    public bool ImperfectComparator { get; init; }

    /// <summary>The pathway's, for advice on what to set; null for a study from a table.</summary>
    public ReferenceStandard? Reference { get; init; }

    public PerMeasure<Claimed?> Claims { get; init; } = Claimed.None;

    /// <summary>Report each of the cells' keys as a stratum.</summary>
    public bool Stratified { get; init; }

    /// <summary>The keys are severities, which only the verified diseased have.</summary>
    public bool BySeverity { get; init; }

    /// <summary>Weights by stratum key, to standardise to.</summary>
    public IReadOnlyDictionary<string, double>? CaseMix { get; init; }
}

/// <summary>
/// With a comparator that errs too, these are what "sensitivity", "specificity" and "accuracy" should be called.
/// </summary>
public sealed record Agreement(
    Estimate PositivePercentAgreement,
    Estimate NegativePercentAgreement,
    Estimate OverallPercentAgreement
);

/// <summary>The verified equivocal results counted as all right, and as all wrong.</summary>
public sealed record EquivocalCases(Estimate Rate, CorrectedAccuracy BestCase, CorrectedAccuracy WorstCase);

public sealed record PredictiveValues(double Prevalence, Estimate Ppv, Estimate Npv);

/// <summary>An assay's 2x2 measures, raw and corrected, for all results or for one stratum.</summary>
public sealed record AccuracyReport : Measures
{
    public const string UnknownKey = "unknown";

    private AccuracyReport(IReadOnlyCollection<TallyCell> cells, VerificationModel model, AccuracyOptions options)
        : base(Counts.Sum(cells.Select(cell => cell.Counts)), options.Confidence)
    {
        var counts = Counts;
        var confidence = options.Confidence;
        CorrectedAccuracy Including(long diseasedRight, long diseaseFreeRight) =>
            new(
                confidence.Proportion(
                    counts.Tp + diseasedRight,
                    counts.Tp + counts.Fn + counts.IndeterminateDiseased,
                    NoDiseased
                ),
                confidence.Proportion(
                    counts.Tn + diseaseFreeRight,
                    counts.Tn + counts.Fp + counts.IndeterminateDiseaseFree,
                    NoDiseaseFree
                )
            );

        Readings = model.Read(cells, confidence);
        Claims = options.Claims;
        Maturing = cells.Sum(cell => cell.Maturing.All);
        IsTooYoung = model.IsTooYoung;
        Verification = model.Rates(confidence);
        Agreement = options.ImperfectComparator ? new(Sensitivity, Specificity, Accuracy) : null;
        AtPrevalence = options.Prevalence is { } prevalence
            ? Predictive(prevalence, new(WithinBounds(Readings.Sensitivity), WithinBounds(Readings.Specificity)))
            : null;
        Equivocal =
            counts.Indeterminate == 0
                ? null
                : new(
                    confidence.Proportion(
                        counts.Indeterminate,
                        counts.Positive + counts.Negative + counts.Indeterminate,
                        ""
                    ),
                    Including(counts.IndeterminateDiseased, counts.IndeterminateDiseaseFree),
                    Including(0, 0)
                );
        Warnings =
        [
            .. model.Warnings(),
            .. ReadingsDiffer("sensitivity", Readings.Sensitivity),
            .. ReadingsDiffer("specificity", Readings.Specificity),
        ];

        var lacksOutcomes = !model.IsComplete && Firm is not { Sensitivity: true, Specificity: true };
        Advice = [.. Core.Accuracy.Advice.ForFirmFigures(options.Reference, IsTooYoung, lacksOutcomes)];
        if (Advice.Count == 0 && counts.All > 0)
        {
            Advice = [.. Core.Accuracy.Advice.ForVerdict(Verdict, model.Mature, Claims.Specificity)];
        }
    }

    [JsonPropertyOrder(-1)]
    public string? Key { get; private init; }

    [JsonIgnore]
    public PerMeasure<MeasureReadings> Readings { get; }

    [JsonIgnore]
    public PerMeasure<Claimed?> Claims { get; }

    [JsonIgnore]
    public bool IsTooYoung { get; }

    /// <summary>If the unverified are like the verified. Quote it alone only where it is <see cref="Firm"/>.</summary>
    [JsonPropertyOrder(1)]
    public CorrectedAccuracy Corrected => new(Readings.Sensitivity.Corrected, Readings.Specificity.Corrected);

    /// <summary>How many episodes are left out of all but the raw figures, for being too young.</summary>
    [JsonPropertyOrder(1)]
    public long Maturing { get; }

    [JsonPropertyOrder(1)]
    public PerMeasure<Bounds> Bounds => new(Readings.Sensitivity.Bounds, Readings.Specificity.Bounds);

    /// <summary>Whether the corrected figure stands however the unverified are read.</summary>
    [JsonPropertyOrder(1)]
    public PerMeasure<bool> Firm => new(Readings.Sensitivity.IsFirm, Readings.Specificity.IsFirm);

    [JsonPropertyOrder(1)]
    public PerMeasure<ClaimVerdict> Verdict =>
        new(
            Claimed.Judge(Claims.Sensitivity, BoundsOf(Reviewed?.Sensitivity) ?? Bounds.Sensitivity),
            Claimed.Judge(Claims.Specificity, BoundsOf(Reviewed?.Specificity) ?? Bounds.Specificity)
        );

    /// <summary>The figures to lead with: the reviewed ones, else what the feed's outcomes support.</summary>
    [JsonIgnore]
    public PerMeasure<Estimate> Leading =>
        new(
            Reviewed?.Sensitivity is { Value: not null } sensitivity ? sensitivity : Readings.Sensitivity.Supported,
            Reviewed?.Specificity is { Value: not null } specificity ? specificity : Readings.Specificity.Supported
        );

    /// <summary>From a random sample of the unverified. Where there is one, it is the figure to quote.</summary>
    [JsonPropertyOrder(1)]
    public ReviewedAccuracy? Reviewed { get; private init; }

    [JsonPropertyOrder(1)]
    public VerificationRates Verification { get; }

    [JsonPropertyOrder(1)]
    public Agreement? Agreement { get; }

    [JsonPropertyOrder(1)]
    public EquivocalCases? Equivocal { get; }

    [JsonPropertyOrder(1)]
    public PredictiveValues? AtPrevalence { get; }

    [JsonPropertyOrder(1)]
    public IReadOnlyList<Warning> Warnings { get; init; }

    /// <summary>What the lab would have to send or set to get a firmer figure.</summary>
    [JsonPropertyOrder(1)]
    public IReadOnlyList<string> Advice { get; private init; }

    [JsonPropertyOrder(2)]
    public IReadOnlyList<AccuracyReport>? Strata { get; private init; }

    [JsonPropertyOrder(2)]
    public Heterogeneity? Heterogeneity { get; private init; }

    /// <summary>The strata's corrected figures, weighted by the given case mix.</summary>
    [JsonPropertyOrder(2)]
    public CorrectedAccuracy? Standardised { get; private init; }

    public static AccuracyReport Of(Counts counts, AccuracyOptions options) =>
        Of([new TallyCell("", 0, counts)], options);

    public static AccuracyReport Of(IReadOnlyCollection<TallyCell> cells, AccuracyOptions options)
    {
        var whole = new VerificationModel(cells);
        var report = new AccuracyReport(cells, whole, options);
        if (options.ImperfectComparator)
        {
            report = report with
            {
                Warnings =
                [
                    .. report.Warnings,
                    new(
                        "imperfect-comparator",
                        "The comparator errs too. "
                            + "Read sensitivity and specificity as positive and negative percent agreement."
                    ),
                ],
            };
        }

        if (!options.Stratified)
        {
            return report;
        }

        // Only the diseased have a severity, so those strata hold only them, and borrow the weights of the whole table.
        var bySeverity = options.BySeverity;
        var strata = cells
            .Select(cell =>
                bySeverity
                    ? cell with
                    {
                        Counts = OnlyDiseased(cell.Counts),
                        Maturing = OnlyDiseased(cell.Maturing),
                    }
                    : cell
            )
            .Where(cell => cell.Counts != default)
            .GroupBy(cell => cell.Key.Length == 0 ? UnknownKey : cell.Key)
            .OrderBy(stratum => stratum.Key, StringComparer.Ordinal)
            .Select(stratum =>
                (stratum.Key, Cells: stratum.ToList(), Model: bySeverity ? whole : new VerificationModel([.. stratum]))
            )
            .ToList();
        List<AccuracyReport> reports =
        [
            .. strata.Select(stratum => new AccuracyReport(stratum.Cells, stratum.Model, options)
            {
                Key = stratum.Key,
            }),
        ];
        var comparable = strata.FindAll(stratum => stratum.Model.Obstacle is null);
        return report with
        {
            Strata = reports,
            Heterogeneity = new(
                Spectrum.Test(
                    [.. comparable.Select(stratum => stratum.Model.Sensitivity(stratum.Cells))],
                    whole.IsComplete
                ),
                Spectrum.Test(
                    [.. comparable.Select(stratum => stratum.Model.Specificity(stratum.Cells))],
                    whole.IsComplete
                )
            ),
            Standardised = options.CaseMix is not { } mix
                ? null
                : new(
                    Spectrum.Standardise(mix, key =>
                        reports.Find(stratum => stratum.Key == key)?.Corrected.Sensitivity
                    ),
                    bySeverity
                        ? report.Corrected.Specificity
                        : Spectrum.Standardise(mix, key =>
                            reports.Find(stratum => stratum.Key == key)?.Corrected.Specificity
                        )
                ),
        };
    }

    /// <summary>With the reviewed figure, if the reviews cover nearly all of its results. Else it says what they do cover.</summary>
    public AccuracyReport With(ReviewedResults results, Confidence confidence)
    {
        const double LeastCovered = 0.9;
        if (ReviewedAccuracy.Of(results, confidence) is not { } reviewed)
        {
            return this;
        }

        var period = $"{Wording.Day(reviewed.From)} to {Wording.Day(reviewed.To)}";
        if (results.Covered.All < LeastCovered * Counts.All)
        {
            var outdated =
                $"Reviews cover only {results.Covered.All:N0} of these {Counts.All:N0} results, from {period}. "
                + "Choose that period for their figure, or review the rest.";
            return this with { Warnings = [.. Warnings, new("review-incomplete", outdated)] };
        }

        var hasFigures = reviewed is { Sensitivity.Value: not null, Specificity.Value: not null };
        var caveat =
            $"The reviewed figures are for {period}. A review finds only what a chart or a call can show. "
            + "The other figures pool its verdicts with the feed's outcomes, so do not quote them.";
        return this with
        {
            Reviewed = reviewed,
            Warnings =
            [
                new("reviewed", caveat),
                .. Warnings.Where(warning => !hasFigures || warning.Code != "readings-differ"),
            ],
            Advice = hasFigures ? [] : Advice,
        };
    }

    private static Bounds? BoundsOf(Estimate? estimate) =>
        estimate is { Value: not null, Lower: { } lower, Upper: { } upper } ? new(lower, upper) : null;

    private static Counts OnlyDiseased(Counts counts) => new(counts.Tp, 0, counts.Fn, 0);

    private static IEnumerable<Warning> ReadingsDiffer(string measure, MeasureReadings readings)
    {
        if (readings is { IsFirm: false, Corrected.Value: { } corrected, CameBack.Value: { } cameBack })
        {
            yield return new(
                "readings-differ",
                $"The {measure} is {Explainer.Percent(corrected)} if the unverified patients are like the verified, "
                    + $"and {Explainer.Percent(cameBack)} if every missed case came back. "
                    + "These data cannot tell how the unverified fared, so rely on the bounds."
            );
        }
    }

    private static Estimate WithinBounds(MeasureReadings readings) =>
        readings.Corrected.Value is null
            ? readings.Corrected
            : readings.Corrected with
            {
                Lower = readings.Bounds.Lower,
                Upper = readings.Bounds.Upper,
            };

    // Both values rise with sensitivity and with specificity, so the corners of those intervals bound them.
    private static PredictiveValues Predictive(double prevalence, CorrectedAccuracy accuracy)
    {
        var se = accuracy.Sensitivity;
        var sp = accuracy.Specificity;
        Estimate Of(Func<double?, double?, (double? Right, double? Wrong)> shares)
        {
            double? Value(double? sensitivity, double? specificity) =>
                shares(sensitivity, specificity) is var (right, wrong) && right + wrong > 0
                    ? right / (right + wrong)
                    : null;
            var value = Value(se.Value, sp.Value);
            return new(
                value,
                Value(se.Lower, sp.Lower),
                Value(se.Upper, sp.Upper),
                value is null ? se.Reason ?? sp.Reason ?? "No patient would have this result." : null
            );
        }

        return new(
            prevalence,
            Of((sensitivity, specificity) => (prevalence * sensitivity, (1 - prevalence) * (1 - specificity))),
            Of((sensitivity, specificity) => ((1 - prevalence) * specificity, prevalence * (1 - sensitivity)))
        );
    }
}
