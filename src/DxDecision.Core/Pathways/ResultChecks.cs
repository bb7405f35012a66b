using DxDecision.Core.Facts;
using DxDecision.Core.Readings;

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

        if (
            LabLimit is { } allowed
            && reader.OwnValues(result).Exists(value => IsOutside(allowed, reader.RangeOf(value)))
        )
        {
            return "its reference range is that of another assay";
        }

        return Interferences.FirstOrDefault(index => Interferes(index, result, patient)) is { } beyond
            ? $"the {beyond.Observation?.Name} of its specimen is beyond the test's limit"
            : null;
    }

    private static bool Interferes(When limit, ObservationFact result, PatientRecord patient)
    {
        var reader = limit.Observation!.Reader;
        return patient
            .OnSpecimenOf(result)
            .Where(reader.Takes)
            .Any(index => limit.Fits(reader.Read(index with { Status = "final" })) == true);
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

    private bool IsOutside(NumberRange allowed, NumberRange? stated)
    {
        var limit = LimitIsLow ? stated?.Low ?? stated?.High : stated?.High ?? stated?.Low;
        return limit is { } value && allowed.Holds(NumberRange.Exactly(value)) == false;
    }
}
