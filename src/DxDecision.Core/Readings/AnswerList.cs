using System.Text.RegularExpressions;
using DxDecision.Core.Facts;

namespace DxDecision.Core.Readings;

public enum Answer
{
    Positive,
    Negative,
    Equivocal,
    Invalid,
}

/// <summary>
/// What codes and words mean. Only a whole phrase matches, so "not detected" can never pass for "detected".
/// </summary>
public sealed partial class AnswerList
{
    private readonly Dictionary<string, Answer> meanings = [];

    /// <param name="entries">Each is <c>system|code</c>, or words.</param>
    public AnswerList(IEnumerable<(string Entry, Answer Meaning)> entries)
    {
        foreach (var (entry, meaning) in entries)
        {
            meanings[KeyOf(entry)] = meaning;
        }
    }

    public static AnswerList None { get; } = new([]);

    public static AnswerList Standard { get; } =
        new([
            .. Entries(
                Answer.Positive,
                "10828004 260373001 11214006",
                "LA6576-8 LA11882-0 LA15255-5",
                "POS DET RR",
                "positive, pos, detected, reactive, repeatedly reactive, present, true"
            ),
            .. Entries(
                Answer.Negative,
                "260385009 260415000 131194007",
                "LA6577-6 LA11883-8 LA15256-3",
                "NEG ND NR",
                "negative, neg, not detected, none detected, undetected, non reactive, nonreactive, not reactive, "
                    + "absent, not present, false"
            ),
            .. Entries(
                Answer.Equivocal,
                "42425007 82334004 419984006",
                "LA11885-3 LA11884-6 LA9663-1",
                "E IND",
                "equivocal, indeterminate, inconclusive, borderline"
            ),
            .. Entries(
                Answer.Invalid,
                "455371000124106 125154007",
                "LA15841-2 LA13548-5",
                "",
                "invalid, invalid result, unsatisfactory"
            ),
        ]);

    /// <summary>Where two lists give an entry different meanings, the first stands.</summary>
    public static AnswerList Merge(IEnumerable<AnswerList> lists) =>
        new(lists.Reverse().SelectMany(list => list.meanings, (_, entry) => (entry.Key, entry.Value)));

    /// <summary>Entries that differ only in case, spacing or hyphens have one key.</summary>
    public static string KeyOf(string entry) => Code.Parse(entry)?.ToString() ?? Normalise(entry);

    /// <summary>Every meaning found among the concept's codes and words; more than one is a contradiction.</summary>
    public IReadOnlyList<Answer> Meanings(Concept? concept) =>
        concept is null || meanings.Count == 0
            ? []
            :
            [
                .. concept
                    .Codes.Select(code => code.ToString())
                    .Concat(concept.Words.Where(words => words.Length <= 200).Select(Normalise))
                    .Where(meanings.ContainsKey)
                    .Select(key => meanings[key])
                    .Distinct(),
            ];

    private static string Normalise(string words) =>
        Gaps()
            .Replace(words.ToLowerInvariant().Replace("(qualifier value)", "", StringComparison.Ordinal), " ")
            .Trim(' ', '.');

    private static IEnumerable<(string, Answer)> Entries(
        Answer meaning,
        string snomed,
        string loinc,
        string flags,
        string words
    )
    {
        static IEnumerable<string> In(string system, string codes) =>
            codes.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(code => $"{system}|{code}");

        return In(Code.Snomed, snomed)
            .Concat(In(Code.Loinc, loinc))
            .Concat(In(Code.Interpretation, flags))
            .Concat(words.Split(", "))
            .Select(entry => (entry, meaning));
    }

    [GeneratedRegex(@"[\s_]+|(?<=\p{L})-(?=\p{L})")]
    private static partial Regex Gaps();
}
