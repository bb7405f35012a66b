using System.Text.RegularExpressions;
using DxDecision.Core.Facts;
using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7.Segments;

/// <summary>Reads CE and CWE fields, which hold two triplets of identifier, text and coding system.</summary>
internal static partial class CodedFields
{
    private const int OriginalText = 9;
    private static readonly int[] Triplets = [1, 4];

    /// <summary>What a test or a diagnosis is: its codes or, with none, its words.</summary>
    /// <param name="usualSystem">For a first triplet that names no system.</param>
    public static List<Code> Names(Field field, string? usualSystem = null)
    {
        var codes = Codes(field, usualSystem);
        return codes.Count > 0 ? codes : [.. Words(field).Take(1).Select(Code.OfText)];
    }

    /// <summary>A coded answer, over all its repeats; null when it says nothing.</summary>
    public static Concept? Answer(Field field)
    {
        var repeats = field.Repeats();
        List<Code> codes = [.. repeats.SelectMany(repeat => Codes(repeat, null))];
        List<string> words = [.. repeats.SelectMany(WordsOrIdentifier).Distinct()];
        return words.Count == 0 ? null : new(codes, words);
    }

    private static List<Code> Codes(Field field, string? usualSystem)
    {
        List<Code> codes = [];
        foreach (var first in Triplets)
        {
            if (field[first].Text is { } identifier)
            {
                var system = field[first + 2].Text ?? (first == 1 ? usualSystem : null);
                codes.Add(Code.Of(UriOf(system), identifier));
            }
        }

        return codes;
    }

    private static IEnumerable<string> Words(Field field) =>
        new[] { field[2].Text, field[5].Text, field[OriginalText].Text }.OfType<string>();

    // Many senders write the answer itself, such as NEGATIVE, where its code belongs.
    private static IEnumerable<string> WordsOrIdentifier(Field field) =>
        Words(field).Any() ? Words(field) : Codes(field, null).Select(code => code.Value);

    // National editions of ICD-10, such as the German and the Australian, keep its codes and add to them.
    private static string? UriOf(string? system) =>
        Icd10Name().Match(system ?? "") switch
        {
            { Success: false } => system,
            var name when name.Groups["clinical"].Success => Code.Icd10Cm,
            _ => Code.Icd10,
        };

    [GeneratedRegex(
        "^(I|ICD-?)10(-?((?<clinical>CM?)|AM|CA|GM[0-9]*|G[0-9]{4}))?$",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Icd10Name();
}
