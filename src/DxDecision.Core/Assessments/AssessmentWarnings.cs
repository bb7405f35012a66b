using DxDecision.Core.Diagnoses;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>What a reader of an assessment must know besides its figures, the weightiest first.</summary>
internal static class AssessmentWarnings
{
    public static List<Warning> Of(
        Calculation calculation,
        Verdict verdict,
        ProbabilityInterval? interval,
        List<NextTest> nextTests
    )
    {
        var patient = calculation.Context.Timeline.Patient;
        Warning?[] warnings =
        [
            HistoryHolds.KnownDisease(calculation.Context.Episode.History),
            DecidedByReference(calculation),
            Contradicted(calculation, verdict),
            .. PatientHolds.Of(calculation.Context),
            .. nextTests.Where(next => next.Overdue).Select(Overdue),
            .. DueFollowUps(calculation),
            .. calculation.Held,
            .. LabHolds.Of(calculation),
            .. SeriesHolds.Overtaken(calculation),
            SharedIdentifier(patient),
            Disagreement(verdict),
            .. BesideRuleOut(calculation),
            NoTestLeft(calculation, verdict, nextTests),
            .. MissingContext.Of(calculation),
            .. AboutRatios(calculation, interval),
            OverlapUnknown(calculation),
            AboutEstimate(calculation),
        ];
        return
        [
            .. warnings
                .OfType<Warning>()
                .Distinct()
                .OrderByDescending(warning => WarningCodes.TellsOfDiagnosis(warning.Code)),
        ];
    }

    private static Warning? DecidedByReference(Calculation calculation) =>
        calculation.PositiveReference is { } positive
            ? new(
                WarningCodes.DecidedByReference,
                $"The reference standard is positive ({HistoryHolds.Cite(positive)}), so the decision is to treat, "
                    + "whatever the probability."
            )
            : null;

    // The rule-out stays as it was, because it is the record of a missed case.
    private static Warning? Contradicted(Calculation calculation, Verdict verdict)
    {
        if (calculation.Decision != Decision.RuleOut)
        {
            return null;
        }

        // A recurrence may carry the onset of the first illness, and so verify nothing. It is still news.
        var history = calculation.Context.Episode.History;
        var later = history.Mentions.FindLast(mention =>
            mention
                is { Bearing: Bearing.Diagnosed }
                    or {
                        Bearing: Bearing.Unclear,
                        MayDateFrom: not null,
                        Fact: ConditionFact { ClinicalStatus: ClinicalStatus.Recurred }
                    }
        );
        var stands = later is not null && !history.IsExcludedAfter(later.Dated.End);
        var standing = stands ? later : null;
        var diagnosis = verdict.Truth == Truth.Diseased ? verdict.Mention : standing;
        return diagnosis is null
            ? null
            : new(
                WarningCodes.Contradicted,
                $"The disease has since been diagnosed ({HistoryHolds.Cite(diagnosis)}). "
                    + "Do not rely on this rule-out: it is kept only as a record."
            );
    }

    // Neither is a confirmation, so neither holds the rule-out. But whoever acts on it should know.
    private static IEnumerable<Warning> BesideRuleOut(Calculation calculation)
    {
        var episode = calculation.Context.Episode;
        var reference = calculation.Context.Pathway.Reference;
        if (calculation.Decision != Decision.RuleOut)
        {
            yield break;
        }

        if (episode.CameToTreatEarlier is { } earlier)
        {
            yield return new(
                WarningCodes.EarlierEpisodeUnsettled,
                $"The episode of {Wording.Day(earlier.Day)} came to treat, and was never confirmed or refuted. "
                    + "Treatment may have changed these results."
            );
        }

        var listed = episode.History.Mentions.Find(mention =>
            mention.Fact
                is ConditionFact { HasNoStatus: true, Abatement: null, ClinicalStatus: not ClinicalStatus.Ended }
        );
        if (listed is not null && !reference.ConfirmsWithoutStatus)
        {
            yield return new(
                WarningCodes.DiagnosisNotCounted,
                $"The chart lists this diagnosis ({HistoryHolds.Cite(listed)}), but with no verification status, "
                    + "so it is not counted."
            );
        }
    }

    private static Warning? Disagreement(Verdict verdict)
    {
        if (verdict.Mention is not { IsReferenceResult: true } reference || verdict.Disagreeing is not [.., var other])
        {
            return null;
        }

        var finding = verdict.Truth == Truth.Diseased ? "positive" : "negative";
        return new(
            WarningCodes.ReferenceDisagrees,
            $"The reference standard is {finding} ({HistoryHolds.Cite(reference)}), "
                + $"but the chart also says the opposite ({HistoryHolds.Cite(other)})."
        );
    }

    private static IEnumerable<Warning> DueFollowUps(Calculation calculation)
    {
        foreach (var due in calculation.DueFollowUps.Select(due => due.FollowUp).DistinctBy(due => due.Require))
        {
            var test = calculation.Context.Pathway.Test(due.Require)?.Title;
            var done = due.IsRepeat ? "done again" : "done";
            var after = due.Citation.Title ?? string.Join(" and ", due.After);
            yield return new(
                WarningCodes.FollowUpRequired,
                $"{test} must be {done}, whatever the probability: {after}."
            );
        }
    }

    private static Warning Overdue(NextTest next) =>
        new(WarningCodes.FollowUpOverdue, $"{next.Title} is overdue: no usable result has come.");

    // It does not look at the outcome, or every diagnosis would make a new revision.
    private static Warning? NoTestLeft(Calculation calculation, Verdict verdict, List<NextTest> nextTests)
    {
        if (
            calculation.Decision != Decision.Test
            || nextTests.Count > 0
            || verdict.Basis == VerificationBasis.KnownDisease
        )
        {
            return null;
        }

        var uncertainty =
            calculation.Held.Count > 0
                ? "The rule-out stays held until its cause is settled"
                : $"On these results {Explainer.Frequency(calculation.Report(calculation.Odds))} such patients have "
                    + "the disease, and they neither rule it out nor establish it";
        var remedy = calculation.Context.Pathway.Reference.Reader is null
            ? "clinical judgement"
            : "the reference standard or clinical judgement";
        return new(
            WarningCodes.NoTestLeft,
            $"No test of this pathway is left. {uncertainty}. That is left to {remedy}."
        );
    }

    private static IEnumerable<Warning> AboutRatios(Calculation calculation, ProbabilityInterval? interval)
    {
        foreach (var (result, finding, _) in Counted(calculation))
        {
            if (finding.IsCautious)
            {
                yield return new(
                    WarningCodes.BoundedValue,
                    $"{result.Test.Title} {(result.Pair is null ? result.Reading.Amount : result.Display)} spans several intervals; the ratio nearest 1 is used."
                );
            }

            if (finding.Level?.Ratio.IsCapped == true)
            {
                yield return new(
                    WarningCodes.RatioCapped,
                    $"The pathway treats this {result.Test.Title} result as certain; a finite ratio stands in."
                );
            }
        }

        var thresholdsDecide = calculation is { Rule: null, PositiveReference: null };
        if (interval is { StraddlesThreshold: true } && thresholdsDecide)
        {
            yield return new(
                WarningCodes.StraddlesThreshold,
                "The probability's interval straddles a threshold: "
                    + "the studies behind the ratios allow another decision."
            );
        }
    }

    private static Warning? OverlapUnknown(Calculation calculation)
    {
        const double Usual = 0.5;
        var restsOnChain = calculation is { Decision: Decision.RuleOut, Rule: null, Context.Pathway.Overlap: null };
        return restsOnChain && calculation.OddsWith(new(Usual)).Reaches(calculation.Test)
            ? new(
                WarningCodes.OverlapUnknown,
                "This rule-out takes its tests to be independent, and would not stand if they half repeated each other. "
                    + "The pathway states no overlap."
            )
            : null;
    }

    private static Warning? AboutEstimate(Calculation calculation)
    {
        if (calculation.Pretest.Estimate is not { } estimate)
        {
            return null;
        }

        if (calculation.Pretest.EstimateProblem is { } problem)
        {
            return new(
                WarningCodes.EstimateUnusable,
                $"The clinician's estimate {Problem.Quote(estimate.Id)} is not used. {problem.Detail}"
            );
        }

        return Counted(calculation).Any(result => estimate.When.Start > (result.Fact.Issued ?? result.Fact.When.End))
            ? new(
                WarningCodes.EstimateAfterResult,
                "The clinician's estimate is dated after a result. "
                    + "If it allows for that result, the result counts twice."
            )
            : null;
    }

    private static Warning? SharedIdentifier(PatientRecord patient) =>
        patient.SharesIdentifier
            ? new(
                WarningCodes.SharedIdentifier,
                "Another patient record has one of this patient's identifiers. "
                    + "If both are one person, results and corrections sent for the other are missing here."
            )
            : null;

    private static IEnumerable<InterpretedResult> Counted(Calculation calculation) =>
        calculation.Tests.Select(test => test.Counted).OfType<InterpretedResult>();
}
