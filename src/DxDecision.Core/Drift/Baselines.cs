using DxDecision.Core.Assessments;
using DxDecision.Core.Pathways;
using MathNet.Numerics.Distributions;

namespace DxDecision.Core.Drift;

/// <summary>What each signal should look like, and from that, each result's evidence of a change.</summary>
internal sealed class Baselines
{
    // The changes that the charts are tuned to find soonest.
    private const double ErrorOddsRatio = 2.6;
    private const double PositivityOddsRatio = 2;
    private const double ValueShift = 0.65;

    // An assay, its lots and its devices are charted at once, and not every case has the same chance of an error.
    // Each limit is set this much stricter, so that the stated rate holds for all of one signal's charts together.
    private const double CaseMargin = 2;
    private const double PositivityMargin = 2;
    private const double ValueMargin = 4.5;

    private const double LeastChance = 0.001;
    private const double ScoreCap = 2.5;

    private double? valueLimit;

    public double? Sensitivity { get; set; }

    public double? Specificity { get; set; }

    public int Signs { get; set; }

    public int Positives { get; set; }

    /// <summary>Sorted once it is full.</summary>
    public List<double> Values { get; init; } = [];

    /// <summary>Not quite zero when many values are tied, as under a limit of detection.</summary>
    public double MeanScore { get; set; }

    public double Positivity => (Positives + 0.5) / (Signs + 1);

    /// <summary>The baseline's value at a normal score.</summary>
    public double ValueAt(double score) =>
        Values[Math.Clamp((int)(Normal.CDF(0, 1, score) * Values.Count), 0, Values.Count - 1)];

    public void Accept(DriftSignal signal, double? baseline)
    {
        Sensitivity = signal == DriftSignal.Sensitivity ? baseline : Sensitivity;
        Specificity = signal == DriftSignal.Specificity ? baseline : Specificity;
        (Signs, Positives) = signal == DriftSignal.Positivity ? (0, 0) : (Signs, Positives);
        if (signal == DriftSignal.Values)
        {
            Values.Clear();
        }
    }

    /// <summary>Learns from a result, or adds its steps.</summary>
    public void Weigh(MonitoredResult result, VerificationRatios verification, DriftSettings settings, List<Step> steps)
    {
        if (result.Result == TestResult.Indeterminate)
        {
            return;
        }

        var (positive, rate) = (result.Result == TestResult.Positive, settings.CasesPerFalseAlarm * CaseMargin);

        if (result.Truth == Truth.Diseased && (Sensitivity ?? result.ClaimedSensitivity) is { } se)
        {
            var ratio = verification.AmongDiseased;
            var (evidence, limit) = Event(!positive, Scaled(1 - se, 1 / ratio), ErrorOddsRatio, rate);
            steps.Add(
                new(DriftSignal.Sensitivity, Trend.Falling, evidence, limit, positive ? 1 : 0, positive ? 1 : ratio, se)
            );
        }

        if (
            result.Truth == Truth.DiseaseFree
            && (Specificity ?? result.ClaimedSpecificity) is { } sp
            && verification.AmongDiseaseFree is { } freeRatio
        )
        {
            var (evidence, limit) = Event(positive, Scaled(1 - sp, freeRatio), ErrorOddsRatio, rate);
            steps.Add(
                new(
                    DriftSignal.Specificity,
                    Trend.Falling,
                    evidence,
                    limit,
                    positive ? 0 : freeRatio,
                    positive ? 1 : freeRatio,
                    sp
                )
            );
        }

        WeighSign(positive, settings, steps);
        if (result.Score is { } value)
        {
            WeighValue(value, settings, steps);
        }
    }

    private static double Scaled(double chance, double odds) => chance * odds / ((chance * odds) + 1 - chance);

    private static (double Evidence, double Limit) Event(
        bool happened,
        double chance,
        double oddsRatio,
        double runLength
    )
    {
        chance = Math.Clamp(chance, LeastChance, 1 - LeastChance);
        return (
            (happened ? Math.Log(oddsRatio) : 0) - Math.Log(1 + (chance * (oddsRatio - 1))),
            ControlLimits.Bernoulli(chance, oddsRatio, runLength)
        );
    }

    private void WeighSign(bool positive, DriftSettings settings, List<Step> steps)
    {
        if (Signs < settings.BaselineResults)
        {
            (Signs, Positives) = (Signs + 1, Positives + (positive ? 1 : 0));
            return;
        }

        // The learned rate may be off, so each direction starts from a little way along its own side.
        var doubt = Math.Exp(1.25 / Math.Sqrt(Signs * Positivity * (1 - Positivity)));
        foreach (var trend in (ReadOnlySpan<Trend>)[Trend.Rising, Trend.Falling])
        {
            var chance = Scaled(trend == Trend.Rising ? Positivity : 1 - Positivity, doubt);
            var (evidence, limit) = Event(
                positive == (trend == Trend.Rising),
                chance,
                PositivityOddsRatio,
                settings.ResultsPerFalseAlarm * PositivityMargin
            );
            steps.Add(new(DriftSignal.Positivity, trend, evidence, limit, positive ? 1 : 0, 1, Positivity));
        }
    }

    private void WeighValue(double value, DriftSettings settings, List<Step> steps)
    {
        if (Values.Count < settings.BaselineResults)
        {
            Values.Add(value);
            if (Values.Count == settings.BaselineResults)
            {
                Values.Sort();
                MeanScore = Values.Average(Score);
            }

            return;
        }

        var score = Score(value) - MeanScore;
        valueLimit ??= ControlLimits.Normal(
            ValueShift,
            settings.ResultsPerFalseAlarm * ValueMargin,
            settings.BaselineResults
        );
        steps.Add(
            new(
                DriftSignal.Values,
                Trend.Rising,
                ValueShift * (score - (ValueShift / 2)),
                valueLimit.Value,
                score,
                1,
                0
            )
        );
        steps.Add(
            new(
                DriftSignal.Values,
                Trend.Falling,
                ValueShift * (-score - (ValueShift / 2)),
                valueLimit.Value,
                score,
                1,
                0
            )
        );
    }

    // Only the value's rank in the baseline counts, so skew, outliers and "<x" cannot mislead.
    private double Score(double value)
    {
        var rank = (Values.Leading(known => known < value) + Values.Leading(known => known <= value) + 1) / 2.0;
        return Math.Clamp(Normal.InvCDF(0, 1, rank / (Values.Count + 1)), -ScoreCap, ScoreCap);
    }
}
