using DxDecision.Core.Assessments;

namespace DxDecision.Core.Pathways;

/// <summary>A patient whose assessment the pathway's author has worked out, so that an edit cannot change it unnoticed.</summary>
public sealed record PathwayExample(string Title, int Line, DescribedPatient Patient, Decision Decision)
{
    /// <summary>Matched to as many decimals as are written.</summary>
    public decimal? Probability { get; init; }

    /// <summary>The test that should be suggested first.</summary>
    public string? Next { get; init; }

    /// <summary>The code of a warning that should be given.</summary>
    public string? Warning { get; init; }

    public Truth? Truth { get; init; }

    /// <summary>What differs from the expectation; null when nothing does.</summary>
    public string? Failure(Pathway pathway)
    {
        var (assessment, error) = Patient.Assess(pathway);
        if (assessment is null)
        {
            return error;
        }

        var isOverruled = OverrulingWarning(assessment) is not null;
        if (assessment.Decision != Decision && !isOverruled)
        {
            return $"expected {Decision.Name()}, got {assessment.Decision.Name()} at {assessment.Probability:0.#####}";
        }

        var rounded = Math.Round(
            (decimal)assessment.Probability,
            Probability?.Scale ?? 0,
            MidpointRounding.AwayFromZero
        );
        if (Probability is not null && rounded != Probability)
        {
            return $"expected probability {Probability}, got {assessment.Probability:0.#######}";
        }

        var next = assessment.NextTests.Count > 0 ? assessment.NextTests[0].Test : "none";
        if (Next is not null && next != Next && !isOverruled)
        {
            return $"expected {Next} as the next test, got {next}";
        }

        var codes = assessment.Warnings.Select(warning => warning.Code).ToList();
        if (Warning is not null && !codes.Contains(Warning))
        {
            return $"expected the warning {Warning}, got {string.Join(", ", codes.DefaultIfEmpty("none"))}";
        }

        var truth = assessment.ReferenceStandard.GetValueOrDefault();
        return Truth is { } expected && truth != expected ? $"expected {expected.Name()}, got {truth.Name()}" : null;
    }

    /// <summary>Why the example passes although its decision differs; null when it does not differ.</summary>
    public string? Notice(Pathway pathway) =>
        Patient.Assess(pathway).Assessment is { } assessment && OverrulingWarning(assessment) is { } warning
            ? $"it expects {Decision.Name()}, but a safety rule gives {assessment.Decision.Name()} ({warning.Code}). Update it"
            : null;

    // An example of one day can be right about the file's figures and yet be overruled by a safety rule that no file
    // can turn off. That must not keep a service from starting with the file.
    private Warning? OverrulingWarning(Assessment assessment)
    {
        var checksOnlyFigures = Patient.Days is null or [] && Warning is null && Truth is null;
        if (!checksOnlyFigures || assessment.Decision == Decision)
        {
            return null;
        }

        return assessment.Warnings.FirstOrDefault(warning =>
            warning.Code == WarningCodes.DecidedByReference
            || (warning.Code == WarningCodes.ResultSetAside && Decision == Decision.RuleOut)
        );
    }
}
