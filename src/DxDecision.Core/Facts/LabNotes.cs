using System.Text.Json.Serialization;

namespace DxDecision.Core.Facts;

/// <summary>
/// What the lab said about a result or its specimen. It is never evidence, and can only cast doubt. Its texts may name
/// anything, so they stay out of assessments, events and logs.
/// </summary>
public sealed record LabNotes
{
    private const int TextLength = 2000;
    private const int MostTexts = 20;

    public IReadOnlyList<string>? Comments { get; init; }

    /// <summary>The sender's <see cref="Facts.DoubtWords"/> that the comments had, before any was cut short.</summary>
    public IReadOnlyList<string>? DoubtWords { get; init; }

    /// <summary>Why the specimen was rejected; null if it was not.</summary>
    public string? Rejection { get; init; }

    /// <summary>The states that the specimen was in, such as frozen or clotted.</summary>
    public IReadOnlyList<string>? Conditions { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsSpecimenBad { get; init; }

    /// <summary>Its doubt, its bad state or its rejection speaks of haemolysis, in words or by HL7's codes.</summary>
    [JsonIgnore]
    public bool TellsOfHaemolysis =>
        (DoubtWords ?? [])
            .Concat(IsSpecimenBad ? Conditions ?? [] : [])
            .Append(Rejection ?? "")
            .Any(text =>
                text.Contains("moly", StringComparison.OrdinalIgnoreCase) || text.Split('|')[^1] is "HEM" or "RH"
            );

    /// <summary>Null when there is no comment.</summary>
    public static LabNotes? OfComments(IEnumerable<string?> comments, DoubtWords words)
    {
        var texts = comments.OfType<string>().Where(text => !string.IsNullOrWhiteSpace(text)).ToList();
        return texts.Count == 0
            ? null
            : new() { Comments = Kept(texts), DoubtWords = Kept(texts.SelectMany(words.In)) };
    }

    /// <summary>Null when nothing is said of the specimen.</summary>
    public static LabNotes? OfSpecimen(string? rejection, IReadOnlyList<Concept> conditions, DoubtWords words)
    {
        // From HL7's table 0493: autolysed, clotted, contaminated, haemolysed and not received.
        bool IsBad(Concept condition) =>
            condition.Codes.Any(code => code.Value.ToUpperInvariant() is "AUT" or "CLOT" or "CON" or "HEM" or "SNR")
            || condition.Words.Any(text => words.In(text).Count > 0);

        return rejection is null && conditions.Count == 0
            ? null
            : new()
            {
                Rejection = rejection,
                Conditions = Kept(conditions.Select(condition => condition.ToString())),
                IsSpecimenBad = conditions.Any(IsBad),
            };
    }

    public static LabNotes? Join(params IEnumerable<LabNotes?> parts)
    {
        var all = parts.OfType<LabNotes>().ToList();
        return all.Count <= 1
            ? all.FirstOrDefault()
            : new()
            {
                Comments = Kept(all.SelectMany(notes => notes.Comments ?? [])),
                DoubtWords = Kept(all.SelectMany(notes => notes.DoubtWords ?? [])),
                Rejection = all.Find(notes => notes.Rejection is not null)?.Rejection,
                Conditions = Kept(all.SelectMany(notes => notes.Conditions ?? [])),
                IsSpecimenBad = all.Exists(notes => notes.IsSpecimenBad),
            };
    }

    private static List<string>? Kept(IEnumerable<string> texts) =>
        texts.Select(text => Problem.Cut(text.Trim(), TextLength)).Distinct().Take(MostTexts).ToList() is [_, ..] kept
            ? kept
            : null;
}
