using DxDecision.Core.Facts;
using DxDecision.Core.Readings;
using DxDecision.Core.Units;

namespace DxDecision.Core.Pathways;

/// <summary>Finds the results of one assay that the lab itself casts doubt on.</summary>
public sealed record ResultChecks
{
    public static ResultChecks Usual { get; } = new();

    /// <summary>Where the lab's own reference limit must lie, in the assay's unit. Elsewhere, it is another assay.</summary>
    public NumberRange? LabLimit { get; init; }

    /// <summary>The limit that matters is the lower end of the lab's range, since low values are positive.</summary>
    public bool LimitIsLow { get; init; }

    /// <summary>Each is an index of the specimen, and the values at which it spoils the assay.</summary>
    public IReadOnlyList<When> Interferences { get; init; } = [];

    /// <summary>Texts that the lab adds to every result, which say nothing of any one.</summary>
    public IReadOnlyList<string> StandingComments { get; init; } = [];

    /// <summary>The cause in a few words, which quote nothing that the lab said; null for a result in no doubt.</summary>
    public string? Doubt(ObservationFact result, ResultReader reader, PatientRecord patient)
    {
        if (result.Notes is { IsSpecimenBad: true })
        {
            return "its specimen was in a bad condition";
        }

        if (result.Notes is { DoubtWords: { } words, Comments: { } comments } && HasDoubtWord(comments, words))
        {
            return "a comment on it casts doubt";
        }

        if (LabLimit is { } allowed && HasOtherRange(result, allowed, reader))
        {
            return "its reference range is that of another assay";
        }

        return Interferences.Count == 0 ? null : Interference(result, patient);
    }

    private bool HasOtherRange(ObservationFact result, NumberRange allowed, ResultReader reader) =>
        reader.OwnValues(result).Exists(value => IsOutside(allowed, value, reader));

    private string? Interference(ObservationFact result, PatientRecord patient)
    {
        var indices =
            from limit in Interferences
            let part = limit.Observation!
            from index in patient.OnSpecimenOf(result).Where(part.Reader.Takes)
            let reading = part.Reader.Read(index with { Status = "final" })
            where MayInterfere(limit, reading, part.Reader.OwnValues(index))
            let level = reading.IsGrade ? "a grade" : reading.Amount?.ToString() ?? "in words"
            select $"the {part.Name} of its specimen ({level}) may be beyond the test's limit";
        return indices.FirstOrDefault();
    }

    // An index that cannot be set against its limit, such as "3+" or "gross", casts doubt unless it says that all is well.
    private static bool MayInterfere(When limit, Reading reading, List<Measurement> sent)
    {
        const int HighestGrade = 4;
        if (reading.IsGrade && limit.Range?.Low > HighestGrade)
        {
            return reading.Amount?.Low > 1;
        }

        static bool IsClear(Measurement value) =>
            !value.HasValue
            || AnswerList.Standard.Meanings(value.Answer) is [Answer.Negative]
            || value.Answer?.ToString().ToUpperInvariant() is "NORMAL" or "NONE" or "NO" or "NIL" or "OK" or "-";

        return limit.Fits(reading) ?? (reading.Problem?.Reason != Reasons.NoValue && !sent.TrueForAll(IsClear));
    }

    // A word that is in none of the comments was in a part that has been cut off.
    private bool HasDoubtWord(IReadOnlyList<string> comments, IReadOnlyList<string> found)
    {
        if (StandingComments.Count == 0)
        {
            return true;
        }

        var words = new DoubtWords(found);
        var text = string.Join('\n', comments);
        return words.In(text).Count < found.Count || words.In(text, StandingComments).Count > 0;
    }

    private bool IsOutside(NumberRange allowed, Measurement sent, ResultReader reader)
    {
        var stated = reader.RangeOf(sent);
        if (stated is not { } range)
        {
            // It cannot be read in the test's unit, but may itself say that it is in D-dimer units.
            var basis = DimerBasis.OfUnit(sent.Range);
            return basis != DimerBases.None
                && reader.Units?.Basis is { } own
                && own != DimerBases.None
                && !basis.HasFlag(own);
        }

        var limit = LimitIsLow ? range.Low ?? range.High : range.High ?? range.Low;
        return limit is { } value && allowed.Holds(NumberRange.Exactly(value)) == false;
    }
}
