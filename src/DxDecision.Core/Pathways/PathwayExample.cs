using DxDecision.Core.Assessments;

namespace DxDecision.Core.Pathways;

/// <summary>A patient whose assessment the pathway's author has worked out, so that an edit cannot change it unnoticed.</summary>
/// <param name="Probability">Matched to as many decimals as are written.</param>
/// <param name="Next">The test that should be suggested first.</param>
public sealed record PathwayExample(
    string Title,
    int Line,
    DescribedPatient Patient,
    Decision Decision,
    decimal? Probability,
    string? Next
)
{
    /// <summary>What differs from the expectation; null when nothing does.</summary>
    public string? Failure(Pathway pathway)
    {
        var (assessment, error) = Patient.Assess(pathway);
        if (assessment is null)
        {
            return error;
        }

        var next = assessment.NextTests.Count > 0 ? assessment.NextTests[0].Test : "none";
        var rounded = Math.Round(
            (decimal)assessment.Probability,
            Probability?.Scale ?? 0,
            MidpointRounding.AwayFromZero
        );
        return assessment.Decision != Decision
                ? $"expected {Decision.Name()}, got {assessment.Decision.Name()} at {assessment.Probability:0.#####}"
            : Probability is not null && rounded != Probability
                ? $"expected probability {Probability}, got {assessment.Probability:0.#######}"
            : Next is not null && next != Next ? $"expected {Next} as the next test, got {next}"
            : null;
    }
}
