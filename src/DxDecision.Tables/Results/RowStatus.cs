namespace DxDecision.Tables.Results;

internal enum RowStatus
{
    Final,
    Corrected,
    Preliminary,

    /// <summary>Another row has taken its place.</summary>
    Superseded,
    Cancelled,
}

/// <summary>The words and HL7 letters in which exports give a result's status.</summary>
internal static class RowStatuses
{
    private static readonly string[] NotYet = ["not", "be", "awaiting", "nicht", "non"];
    private static readonly Dictionary<string, RowStatus> Words = new (RowStatus Status, string Words)[]
    {
        (
            RowStatus.Final,
            "f final finalised finalized verified autoverified validated authorised authorized authverified approved "
                + "released reported resulted complete completed current active done ok endgültig endbefund freigegeben validiert"
        ),
        (
            RowStatus.Corrected,
            "c corrected correction amended amendment appended modified revised edited changed korrigiert korrektur geändert"
        ),
        (
            RowStatus.Preliminary,
            "p i r preliminary prelim provisional interim partial pending inprogress inprocess incomplete unverified "
                + "notverified unauthorised unauthorized ordered registered received vorläufig vorbefund"
        ),
        (RowStatus.Superseded, "superseded superceded replaced obsolete outdated previous inactive ersetzt"),
        (
            RowStatus.Cancelled,
            "x d w cancelled canceled cancel deleted withdrawn retracted void voided invalid invalidated rejected "
                + "enteredinerror inerror error wrongpatient notdone notperformed storniert storno gelöscht annulé"
        ),
    }
        .SelectMany(kind => kind.Words.Split(' '), (kind, word) => KeyValuePair.Create(word, kind.Status))
        .ToDictionary();

    /// <summary>Null for none, and for a status that is not understood.</summary>
    public static RowStatus? Of(string? text)
    {
        if (text is null)
        {
            return null;
        }

        if (Words.TryGetValue(ColumnOutline.LettersOf(text), out var status))
        {
            return status;
        }

        // In a phrase, the first status decides: what follows "Corrected" or "Cancelled" is the reason.
        var words = text.Split([' ', '-', '(', ')', ',', '/', ':'])
            .Select(ColumnOutline.LettersOf)
            .Where(word => word.Length > 1)
            .ToList();
        var first = words.FindIndex(Words.ContainsKey);
        RowStatus? named = first < 0 ? null : Words[words[first]];
        var isAwaited = words.Take(first < 0 ? words.Count : first).Any(NotYet.Contains);
        return named switch
        {
            RowStatus.Final when isAwaited => RowStatus.Preliminary,
            null when words is ["awaiting", ..] => RowStatus.Preliminary,
            _ when isAwaited => null,
            RowStatus.Final when words is [_, var second] && Words.TryGetValue(second, out var more) => more,
            _ => named,
        };
    }

    /// <summary>Some exports write a status in the value's place.</summary>
    public static bool SaysPending(string? value) => value is { Length: > 1 } && Of(value) == RowStatus.Preliminary;

    /// <summary>As FHIR calls it.</summary>
    public static string InFhir(this RowStatus status) =>
        status switch
        {
            RowStatus.Final => "final",
            RowStatus.Corrected => "corrected",
            RowStatus.Preliminary => "preliminary",
            _ => "cancelled",
        };
}
