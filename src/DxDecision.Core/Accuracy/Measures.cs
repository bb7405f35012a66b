namespace DxDecision.Core.Accuracy;

/// <summary>The measures of one 2x2 table, from its verified results as they stand.</summary>
public record Measures
{
    internal const string NoDiseased = "No verified patient had the disease.";
    internal const string NoDiseaseFree = "No verified patient was disease-free.";
    internal const string NoneVerified = "No result has been verified.";

    public Measures(Counts counts, Confidence confidence)
    {
        var tp = (double)counts.Tp;
        var fp = (double)counts.Fp;
        var fn = (double)counts.Fn;
        var tn = (double)counts.Tn;
        Counts = counts;
        Sensitivity = confidence.Proportion(tp, tp + fn, NoDiseased);
        Specificity = confidence.Proportion(tn, tn + fp, NoDiseaseFree);
        Ppv = confidence.Proportion(tp, tp + fp, "No positive result has been verified.");
        Npv = confidence.Proportion(tn, tn + fn, "No negative result has been verified.");
        Accuracy = confidence.Proportion(tp + tn, counts.Verified, NoneVerified);
        Prevalence = confidence.Proportion(tp + fn, counts.Verified, NoneVerified);
        ApparentPrevalence = confidence.Proportion(tp + fp, counts.Verified, NoneVerified);
        LrPositive = confidence.Ratio(tp, tp + fn, fp, fp + tn);
        LrNegative = confidence.Ratio(fn, tp + fn, tn, fp + tn);

        // Woolf's (1955) interval.
        var half = tp * fp * fn * tn == 0 ? 0.5 : 0;
        DiagnosticOddsRatio =
            tp * tn == 0 && fp * fn == 0
                ? Estimate.None("A row or column of the table is empty.")
                : confidence.AroundLog(
                    (tp + half) * (tn + half) / ((fp + half) * (fn + half)),
                    new[] { tp, fp, fn, tn }.Sum(cell => 1 / (cell + half)),
                    tp * tn == 0,
                    fp * fn == 0
                );

        // The sum of the two intervals, as epiR gives it: safe, and wider than need be.
        Youden = new(
            Sensitivity.Value + Specificity.Value - 1,
            Sensitivity.Lower + Specificity.Lower - 1,
            Sensitivity.Upper + Specificity.Upper - 1,
            Sensitivity.Reason ?? Specificity.Reason
        );

        // F1 rises with tp / (tp + fp + fn), which is a binomial proportion.
        F1 = confidence
            .Proportion(tp, tp + fp + fn, "No verified result is positive or diseased.")
            .Map(share => 2 * share / (1 + share));

        // These would be 1 or 0 whatever the assay did.
        if (counts is { Verified: > 0, Fp: 0, Tn: 0, Unverified: > 0 })
        {
            var withheld = Estimate.None(
                "Only confirmations have come, so this figure would mean nothing. Review a sample of the unverified."
            );
            Ppv = withheld;
            Npv = withheld;
            Accuracy = withheld;
            Prevalence = withheld;
            ApparentPrevalence = withheld;
            F1 = withheld;
        }
    }

    public Counts Counts { get; }

    public Estimate Sensitivity { get; }

    public Estimate Specificity { get; }

    public Estimate Ppv { get; }

    public Estimate Npv { get; }

    public Estimate Accuracy { get; }

    public Estimate Prevalence { get; }

    public Estimate ApparentPrevalence { get; }

    public Estimate LrPositive { get; }

    public Estimate LrNegative { get; }

    public Estimate DiagnosticOddsRatio { get; }

    public Estimate Youden { get; }

    public Estimate F1 { get; }
}
