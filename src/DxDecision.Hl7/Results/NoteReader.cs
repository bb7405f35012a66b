using DxDecision.Core.Facts;
using DxDecision.Hl7.Segments;
using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7.Results;

/// <summary>Reads what a lab says beside its values: NTE, and the state of the specimen in SPM-21 and SPM-24.</summary>
internal static class NoteReader
{
    /// <summary>What holds for all the results of an order.</summary>
    public static LabNotes? Of(Order order, DoubtWords words)
    {
        // LOINC's service comment and annotation comment.
        var commentResults =
            from observation in order.Observations
            where
                CodedFields
                    .Names(observation.Obx[3])
                    .Exists(code => code is { System: Code.Loinc, Value: "8251-1" or "48767-8" })
            select observation.Obx[5].Prose;

        List<LabNotes?> specimens = [.. order.OtherSpecimens.Prepend(order.Specimen).Select(one => Of(one, words))];
        var notes = LabNotes.Join([
            Of(order.Comments, words),
            LabNotes.OfComments(commentResults, words),
            .. specimens,
        ]);

        // The results may be those of a specimen that was not rejected.
        var isPartlyRejected = notes?.Rejection is not null && specimens.Exists(one => one?.Rejection is null);
        return isPartlyRejected
            ? notes! with
            {
                Rejection = null,
                Conditions = [.. notes.Conditions ?? [], $"one of several rejected: {notes.Rejection}"],
                IsSpecimenBad = true,
            }
            : notes;
    }

    /// <summary>Senders break one comment over several NTE, so they are read as the lines of one.</summary>
    public static LabNotes? Of(IEnumerable<Segment> comments, DoubtWords words) =>
        LabNotes.OfComments([string.Join('\n', comments.Select(nte => nte[3].Prose))], words);

    /// <summary>An NTE after the PID is about the patient, and is kept only if it casts doubt on a specimen or a result.</summary>
    public static LabNotes? Of(PatientGroup group, DoubtWords words)
    {
        string[] subjects = ["specimen", "sample", "tube", "result"];
        var own = group.Segments.TakeWhile(segment => segment.Name is not ("ORC" or "OBR" or "OBX" or "SPM" or "SAC"));
        var comments = own.Where(segment =>
            segment.Name == "NTE"
            && subjects.Any(word => segment[3].Prose.Contains(word, StringComparison.OrdinalIgnoreCase))
        );
        return Of(comments, words) is { DoubtWords: not null } notes ? notes : null;
    }

    private static LabNotes? Of(Specimen specimen, DoubtWords words)
    {
        List<Concept> conditions = [.. specimen.Spm[24].Repeats().Select(CodedFields.Answer).OfType<Concept>()];
        var rejection = CodedFields.Answer(specimen.Spm[21])?.ToString();
        return LabNotes.Join(LabNotes.OfSpecimen(rejection, conditions, words), Of(specimen.Comments, words));
    }
}
