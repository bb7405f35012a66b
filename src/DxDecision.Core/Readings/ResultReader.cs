using DxDecision.Core.Facts;
using DxDecision.Core.Units;

namespace DxDecision.Core.Readings;

/// <summary>Reads the Observations that carry some codes, as numbers or as answers.</summary>
/// <param name="IsQuantitative">Values are numbers; otherwise they are positive or negative.</param>
/// <param name="Units">Null takes a number as it was sent, whatever its unit.</param>
/// <param name="LocalAnswers">Read before the standard ones.</param>
public sealed record ResultReader(CodeSet Codes, bool IsQuantitative, UnitPolicy? Units, AnswerList LocalAnswers)
{
    /// <summary>
    /// The diagnosis, which is a positive result when a report concludes with it. Without it, no report is read.
    /// </summary>
    public CodeSet? Diagnosis { get; init; }

    /// <summary>It reads a property of the specimen, such as its haemolysis index.</summary>
    public bool IsOfSpecimen { get; init; }

    public bool Takes(ObservationFact observation) =>
        (!observation.IsReport || Diagnosis is not null)
        && (!observation.DescribesSpecimen || IsOfSpecimen)
        && Codes.HasAnyOf(observation);

    /// <summary>Call only when <see cref="Takes"/>.</summary>
    public Reading Read(ObservationFact observation)
    {
        if (!observation.StatusCounts)
        {
            var status = observation.Status.Length == 0 ? "blank" : Problem.Quote(observation.Status);
            return Reading.Not(
                Reasons.StatusNotFinal,
                $"The status is {status}; only final, amended and corrected results count."
            );
        }

        if (observation.Problem is { } problem)
        {
            return Reading.Of(problem);
        }

        if (observation.Notes?.Rejection is not null)
        {
            return Reading.Not(Reasons.SpecimenRejected, "The lab rejected the specimen.");
        }

        if (observation.When.Precision > TimePrecision.Day)
        {
            return Reading.Not(Reasons.TimeUnreadable, "The result is dated only to the month or year.");
        }

        if (observation.IsReport)
        {
            return ReadConclusion(observation.Measurements[0]);
        }

        if (observation.Measurements is [var sole])
        {
            return Read(sole);
        }

        return OwnValues(observation).Select(Read).Distinct().ToList() is [var only]
            ? only
            : Reading.Not(Reasons.ValueAmbiguous, "The result holds several different values for this test.");
    }

    /// <summary>Of a result's measurements, those that speak for this test.</summary>
    internal List<Measurement> OwnValues(ObservationFact observation)
    {
        if (observation.Measurements is [var sole])
        {
            return Codes.HasAny(sole.Codes) ? [sole] : [];
        }

        // A panel often repeats its component's code without a value of its own.
        var matching = observation.Measurements.Where(measurement => Codes.HasAny(measurement.Codes)).ToList();
        var valued = matching.FindAll(measurement => measurement.HasValue);
        var ofOwnForm = valued.Count > 1 ? valued.FindAll(measurement => !IsOtherForm(measurement)) : valued;
        return new[] { ofOwnForm, valued }.FirstOrDefault(found => found.Count > 0) ?? matching;
    }

    /// <summary>The lab's reference range, in the test's unit; null unless it can be read as one.</summary>
    public NumberRange? RangeOf(Measurement sent)
    {
        if (sent.Range is not { } written || !IsQuantitative)
        {
            return null;
        }

        // The value's unit may stand in its text. One that the range names itself outranks it.
        var value = NumberIn(sent) ?? sent;
        var text = LabRange.Plain(written);
        var blank = new Measurement { Codes = sent.Codes };
        var inValuesUnit = blank with { Unit = value.Unit, UnitCode = value.UnitCode };
        var stated = NumberText.Amount(text, NumberText.AfterNumber(text) is null ? inValuesUnit : blank, Units);
        return stated is null ? null : Read(stated).Amount;
    }

    internal Reading Read(Measurement sent)
    {
        if (sent.Problem is { } problem)
        {
            return Reading.Of(problem);
        }

        if (sent is { Amount: null, Answer: null, Interpretation: null })
        {
            return Reading.Not(Reasons.NoValue, "The result has no value.");
        }

        return IsQuantitative ? ReadNumber(sent) : ReadAnswer(sent);
    }

    // An analyser may send a number and its interpretation under one code. A word that voids the run speaks for both.
    private bool IsOtherForm(Measurement sent)
    {
        var problem = Read(sent).Problem?.Reason;
        var isNumber =
            sent.Amount is not null || (sent.Answer?.Words is [[var first, ..], ..] && !char.IsLetter(first));
        return IsQuantitative
            ? sent.Answer is not null && !isNumber && problem != Reasons.Invalid
            : isNumber && problem == Reasons.AnswerUnknown;
    }

    private Reading ReadConclusion(Measurement report)
    {
        if (report.Problem is { } problem)
        {
            return Reading.Of(problem);
        }

        if (report.Answer is not { } conclusion)
        {
            return Reading.Not(
                Reasons.NoCodedConclusion,
                "The report has no `conclusionCode`, and prose is never interpreted."
            );
        }

        if (Diagnosis?.HasAny(conclusion.Codes) != true)
        {
            return Read(report);
        }

        // Such as the disease's code beside "absent" or "inconclusive".
        var isQualified = Meanings(conclusion).Any(meaning => meaning != Answer.Positive);
        return isQualified
            ? Reading.Not(
                Reasons.AnswerContradictory,
                "The report's conclusion names the disease, but also reads as not positive."
            )
            : Reading.Of(Answer.Positive);
    }

    private Reading ReadNumber(Measurement sent)
    {
        if (sent.Amount is null)
        {
            // The lab's "positive" is at the lab's cutoff, so it stands for a number only if the pathway lists it.
            var words = sent.Answer ?? sent.Interpretation;
            if (LocalAnswers.Meanings(words) is [var local])
            {
                return Reading.Of(local);
            }

            if (AnswerList.Standard.Meanings(words) is [Answer.Equivocal or Answer.Invalid] unusable)
            {
                return Reading.Of(unusable[0]);
            }

            if (PlaceOnScale(sent) is { } placed)
            {
                return placed;
            }

            sent = NumberIn(sent) ?? sent;
        }

        if (sent.Problem is not null || sent.Amount is not { } amount)
        {
            return Reading.Of(sent.Problem ?? NoNumber(sent.Answer ?? sent.Interpretation));
        }

        // "Below the limit, but detected" is no negative, though its number would read as one.
        if (amount.Low is null && LocalAnswers.Meanings(sent.Interpretation) is [Answer.Positive])
        {
            return Reading.Not(Reasons.AnswerContradictory, $"The result is {amount}, but is flagged as positive.");
        }

        if (Units is null)
        {
            return sent.Per is null
                ? Reading.Of(amount)
                : Reading.Not(Reasons.ValueAmbiguous, "A ratio is read only where a unit is given.");
        }

        var (converted, refusal) = Units.Convert(sent, amount);
        return refusal is null ? Reading.Of(converted.GetValueOrDefault()) : Reading.Of(refusal);
    }

    // Words that stand for a number: a grade, a negative titre, or a PCR that never amplified.
    private Reading? PlaceOnScale(Measurement sent)
    {
        var isUnitless = Units?.Unit is null;
        var scale = isUnitless ? ValueScales.Of(sent.UnitCode ?? sent.Unit) : Units!.Scale;
        if (scale == ValueScale.Cycles && Undetected.IsBeyondLastCycle(sent.Answer))
        {
            return Reading.Of(new NumberRange(Undetected.LastCycle, false, null, false));
        }

        var meanings = AnswerList.Standard.Meanings(sent.Answer);
        if (Grades.Of(sent.Answer) is { } grade)
        {
            var takesGrades = isUnitless || scale == ValueScale.Grade;
            return takesGrades && !meanings.Contains(Answer.Negative) ? Reading.OfGrade(grade) : null;
        }

        // Negative is below every grade, and below every dilution that the lab reports.
        return (meanings, Units?.Scale) switch
        {
            ([Answer.Negative], ValueScale.Grade) => Reading.Of(NumberRange.Exactly(0)),
            ([Answer.Negative], ValueScale.Titre) => Reading.Of(Answer.Negative),
            _ => null,
        };
    }

    private Measurement? NumberIn(Measurement sent)
    {
        if (sent.Answer?.Words is not [var text])
        {
            return null;
        }

        return Units?.Scale == ValueScale.Titre ? NumberText.Titre(text, sent) : NumberText.Amount(text, sent, Units);
    }

    private Problem NoNumber(Concept? words)
    {
        var advice =
            Units?.Unit is null && Undetected.IsNoCycle(words)
                ? " If its values are PCR cycles, give it `unit: Ct`."
                : "";
        return new(Reasons.ValueUnreadable, $"The test needs a number, not {Problem.Quote(words)}.{advice}");
    }

    private Reading ReadAnswer(Measurement sent)
    {
        var value = sent.Answer ?? (sent.Amount is { } amount ? Concept.Of(amount.ToString()) : null);
        var stated = Meanings(value);

        // A flag can classify a bare number, but it cannot vouch for words that nobody understood.
        if (
            stated.Count == 0
            && sent.Answer is not null
            && !(sent.Answer.Words is [var text] && NumberText.Number(text).Value is not null)
        )
        {
            return Unknown(sent.Answer);
        }

        return stated.Union(Meanings(sent.Interpretation)).ToList() switch
        {
            [] => Unknown(value ?? sent.Interpretation),
            [var only] => Reading.Of(only),
            var several => Reading.Not(
                Reasons.AnswerContradictory,
                $"The result reads as {string.Join(" and ", several.Select(a => a.Name()))}."
            ),
        };
    }

    private static Reading Unknown(Concept? answer) =>
        Reading.Not(
            Reasons.AnswerUnknown,
            $"{Problem.Quote(answer)} is not a known answer. Add it to the test's `answers`."
        );

    private IReadOnlyList<Answer> Meanings(Concept? concept)
    {
        if (LocalAnswers.Meanings(concept) is { Count: > 0 } local)
        {
            return local;
        }

        var standard = AnswerList.Standard.Meanings(concept);
        return Grades.Of(concept) is null ? standard : [.. standard.Union([Answer.Positive])];
    }
}
