using DxDecision.Core.Facts;

namespace DxDecision.Core.Readings;

/// <summary>
/// What a result says, whoever the patient is: an amount in the test's unit, an answer, or a problem.
/// </summary>
public sealed record Reading
{
    public NumberRange? Amount { get; private init; }

    /// <summary>Positive or negative.</summary>
    public Answer? Answer { get; private init; }

    public Problem? Problem { get; private init; }

    /// <summary>The amount was written as a grade, so it is a positive answer too.</summary>
    public bool IsGrade { get; private init; }

    public static Reading OfGrade(decimal grade) => new() { Amount = NumberRange.Exactly(grade), IsGrade = true };

    public static Reading Of(NumberRange amount) => new() { Amount = amount };

    public static Reading Of(Problem problem) => new() { Problem = problem };

    public static Reading Of(Answer answer) =>
        answer switch
        {
            Readings.Answer.Equivocal => Not(Reasons.Equivocal, "The result is equivocal."),
            Readings.Answer.Invalid => Not(Reasons.Invalid, "The lab reported the result as invalid."),
            _ => new() { Answer = answer },
        };

    public static Reading Not(string reason, string detail) => Of(new Problem(reason, detail));
}
