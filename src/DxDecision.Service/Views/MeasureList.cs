using DxDecision.Core.Accuracy;

namespace DxDecision.Service.Views;

/// <param name="Name">As a column heading in CSV.</param>
/// <param name="IsShare">It runs from 0 to 1, and reads best as a percentage.</param>
internal sealed record Measure(string Name, string Label, Estimate Value, bool IsShare = true);

/// <summary>An accuracy report's figures in one order and with one wording, for text, HTML and CSV.</summary>
internal static class MeasureList
{
    public static (string Sensitivity, string Specificity) Words(AccuracyReport report) =>
        report.Agreement is null
            ? ("Sensitivity", "Specificity")
            : ("Positive percent agreement", "Negative percent agreement");

    public static IEnumerable<Measure> Of(AccuracyReport report) =>
        [
            new(
                report.Agreement is null ? "sensitivity" : "positivePercentAgreement",
                Words(report).Sensitivity,
                report.Sensitivity
            ),
            new(
                report.Agreement is null ? "specificity" : "negativePercentAgreement",
                Words(report).Specificity,
                report.Specificity
            ),
            new(
                "correctedSensitivity",
                CorrectedLabel(Words(report).Sensitivity, report.Firm.Sensitivity),
                report.Corrected.Sensitivity
            ),
            new(
                "correctedSpecificity",
                CorrectedLabel(Words(report).Specificity, report.Firm.Specificity),
                report.Corrected.Specificity
            ),
            new("ppv", "Positive predictive value", report.Ppv),
            new("npv", "Negative predictive value", report.Npv),
            new("accuracy", report.Agreement is null ? "Accuracy" : "Overall percent agreement", report.Accuracy),
            new("prevalence", "Prevalence among the verified", report.Prevalence),
            new("apparentPrevalence", "Positive among the verified", report.ApparentPrevalence),
            new("lrPositive", "Likelihood ratio, positive", report.LrPositive, IsShare: false),
            new("lrNegative", "Likelihood ratio, negative", report.LrNegative, IsShare: false),
            new("diagnosticOddsRatio", "Diagnostic odds ratio", report.DiagnosticOddsRatio, IsShare: false),
            new("youden", "Youden's index", report.Youden, IsShare: false),
            new("f1", "F1", report.F1, IsShare: false),
            new("positivesVerified", "Positives verified", report.Verification.Positive),
            new("negativesVerified", "Negatives verified", report.Verification.Negative),
        ];

    private static string CorrectedLabel(string measure, bool isFirm) =>
        isFirm ? $"{measure}, corrected" : $"{measure}, corrected (not firm)";

    /// <summary>For people: without corrections that change nothing, and with what was asked for besides.</summary>
    public static IEnumerable<Measure> ForReading(AccuracyReport report) =>
        [
            .. Of(report)
                .Where(measure =>
                    report.Counts.UnverifiedPositive + report.Counts.UnverifiedNegative > 0
                    || !(
                        measure.Name.StartsWith("corrected", StringComparison.Ordinal)
                        || measure.Name.EndsWith("Verified", StringComparison.Ordinal)
                    )
                ),
            .. report.Counts.Unverified == 0
                ? Array.Empty<Measure>()
                :
                [
                    new(
                        "",
                        $"{Words(report).Sensitivity}, bounds",
                        report.Readings.Sensitivity.Supported with
                        {
                            Value = null,
                        }
                    ),
                    new(
                        "",
                        $"{Words(report).Specificity}, bounds",
                        report.Readings.Specificity.Supported with
                        {
                            Value = null,
                        }
                    ),
                ],
            .. report.AtPrevalence is not { } at
                ? Array.Empty<Measure>()
                :
                [
                    new("", $"Positive predictive value at prevalence {at.Prevalence}", at.Ppv),
                    new("", $"Negative predictive value at prevalence {at.Prevalence}", at.Npv),
                ],
            .. report.Equivocal is not { } equivocal
                ? Array.Empty<Measure>()
                :
                [
                    new("", "Equivocal results", equivocal.Rate),
                    new("", $"{Words(report).Sensitivity}, equivocals all right", equivocal.BestCase.Sensitivity),
                    new("", $"{Words(report).Sensitivity}, equivocals all wrong", equivocal.WorstCase.Sensitivity),
                    new("", $"{Words(report).Specificity}, equivocals all right", equivocal.BestCase.Specificity),
                    new("", $"{Words(report).Specificity}, equivocals all wrong", equivocal.WorstCase.Specificity),
                ],
        ];
}
