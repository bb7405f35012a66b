using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>Compares what a pathway makes of one of its examples with what its author expects.</summary>
public static class ExampleChecks
{
    /// <summary>What differs from the expectation; null when nothing does.</summary>
    public static string? Failure(this PathwayExample example, Pathway pathway)
    {
        var (assessment, error) = example.Patient.Assess(pathway);
        if (assessment is null)
        {
            return error;
        }

        var isOverruled = OverrulingWarning(example, assessment, pathway) is not null;
        if (assessment.Decision != example.Decision && !isOverruled)
        {
            return $"expected {example.Decision.Name()}, "
                + $"got {assessment.Decision.Name()} at {assessment.Probability:0.#####}";
        }

        if (isOverruled && TreatsAfterDiagnosis(assessment))
        {
            return null;
        }

        var rounded = Math.Round(
            (decimal)assessment.Probability,
            example.Probability?.Scale ?? 0,
            MidpointRounding.AwayFromZero
        );
        if (example.Probability is not null && rounded != example.Probability)
        {
            return $"expected probability {example.Probability}, got {assessment.Probability:0.#######}";
        }

        var next = NextOf(assessment);
        if (example.Next is not null && next != example.Next && !isOverruled)
        {
            return $"expected {example.Next} as the next test, got {next}";
        }

        var due = assessment.NextTests.ElementAtOrDefault(0)?.DueAt - DescribedChart.DayZero.UtcDateTime;
        if (example.Due is { } wanted && due != wanted)
        {
            var found = due is { } time ? Wording.Duration(time) : "no time";
            return $"expected the next test after {Wording.Duration(wanted)}, got {found}";
        }

        var conclusion = assessment.DecidingRule?.Conclusion;
        if (example.Conclusion is not null && conclusion != example.Conclusion)
        {
            return $"expected the conclusion {example.Conclusion}, got {conclusion ?? "none"}";
        }

        var codes = assessment.Warnings.Select(warning => warning.Code).ToList();
        if (example.Warning is not null && !codes.Contains(example.Warning))
        {
            return $"expected the warning {example.Warning}, got {string.Join(", ", codes.DefaultIfEmpty("none"))}";
        }

        var truth = assessment.ReferenceStandard.GetValueOrDefault();
        return example.Truth is { } expected && truth != expected
            ? $"expected {expected.Name()}, got {truth.Name()}"
            : null;
    }

    /// <summary>Why the example passes although its decision differs; null when it does not differ.</summary>
    public static string? Notice(this PathwayExample example, Pathway pathway) =>
        example.Patient.Assess(pathway).Assessment is { } assessment
        && OverrulingWarning(example, assessment, pathway) is { } warning
            ? $"it expects {example.Decision.Name()}, "
                + $"but a safety rule gives {assessment.Decision.Name()} ({warning.Code}). Update it"
            : null;

    // An example of one day can be right about the file's figures and yet be overruled by a safety rule that no file
    // can turn off. That must not keep a service from starting with the file.
    private static Warning? OverrulingWarning(PathwayExample example, Assessment assessment, Pathway pathway)
    {
        var differs =
            assessment.Decision != example.Decision || (example.Next ?? NextOf(assessment)) != NextOf(assessment);
        if (differs && AwaitsUntimedRepeat(assessment, pathway))
        {
            return assessment.Warnings.First(warning => warning.Code == WarningCodes.FollowUpRequired);
        }

        if (example.Decision == Decision.Test && TreatsAfterDiagnosis(assessment))
        {
            return assessment.DiagnosisNews;
        }

        var checksOnlyFigures = example.Patient.Days is null or [] && example.Warning is null && example.Truth is null;
        if (!checksOnlyFigures || assessment.Decision == example.Decision)
        {
            return null;
        }

        return assessment.Warnings.FirstOrDefault(warning =>
            warning.Code == WarningCodes.DecidedByReference
            || (
                warning.Code is WarningCodes.ResultSetAside or WarningCodes.EstimateDisagrees
                && example.Decision == Decision.RuleOut
            )
        );
    }

    private static string NextOf(Assessment assessment) => assessment.NextTests.ElementAtOrDefault(0)?.Test ?? "none";

    // A file may have been written for a release in which a result satisfied its own follow-up.
    private static bool AwaitsUntimedRepeat(Assessment assessment, Pathway pathway) =>
        assessment.NextTests is [{ Required: true, DueAt: null } next, ..]
        && pathway.FollowUps.Any(followUp => followUp.IsRepeat && followUp.Require == next.Test);

    private static bool TreatsAfterDiagnosis(Assessment assessment) =>
        assessment is { Decision: Decision.Treat, DiagnosisNews.Code: WarningCodes.KnownDisease };
}
