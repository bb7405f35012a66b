using System.Text.RegularExpressions;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Intake;

/// <summary>A code of a result or a diagnosis that nothing used when it came.</summary>
/// <param name="Name">As a sender gave it; empty if none did.</param>
public sealed record NamedCode(Code Code, string Name, bool IsDiagnosis);

/// <param name="Resembles">The title of the test, or of the pathway.</param>
public sealed record NearMiss(NamedCode Sent, string Resembles, string Why);

/// <summary>Finds the unused codes that a pathway may have been meant to list. A person decides.</summary>
public static partial class NearMisses
{
    // These are in many titles, and tell no test or disease from another.
    private static readonly string[] Common =
    [
        "suspected",
        "acute",
        "screen",
        "screening",
        "test",
        "assay",
        "rapid",
        "the",
        "and",
        "adult",
        "group",
        "for",
        "with",
    ];

    public static IReadOnlyList<NearMiss> Of(Pathway pathway, IEnumerable<NamedCode> unused)
    {
        List<(string Title, CodeSet Codes, bool IsDiagnosis)> targets =
        [
            (pathway.Title, pathway.Condition, true),
            .. pathway.MeasuredTests.Select(test => (test.Title, test.Reader.Codes, false)),
        ];
        var listed = pathway.ConditionCodes.Concat(pathway.Readers.Select(reader => reader.Codes)).ToList();
        return
        [
            .. (
                from sent in unused.OrderBy(sent => sent.Code.ToString(), StringComparer.Ordinal)
                where !listed.Exists(codes => codes.Has(sent.Code))
                from target in targets
                where target.IsDiagnosis == sent.IsDiagnosis
                let why = Likeness(sent, target.Title, target.Codes)
                where why is not null
                select new NearMiss(sent, target.Title, why)
            ).DistinctBy(miss => miss.Sent),
        ];
    }

    private static string? Likeness(NamedCode sent, string title, CodeSet codes)
    {
        if (codes.Codes.Any(code => codes.Has(sent.Code with { System = code.System })))
        {
            return "a listed code, under another system";
        }

        if (codes.Codes.Any(code => CategoryOf(code) is { } category && category == CategoryOf(sent.Code)))
        {
            return "the ICD-10 category of a listed code";
        }

        // Two words of a title are enough, or its only one.
        var own = WordsOf(title);
        var named = WordsOf(sent.Code.System == Code.Text ? sent.Code.Value : sent.Name);
        var shared = own.Count(word => named.Exists(other => other.Contains(word, StringComparison.Ordinal)));
        return shared > 0 && shared >= Math.Min(2, own.Count) ? "a like name" : null;
    }

    private static string? CategoryOf(Code code) =>
        code is { System: Code.Icd10 or Code.Icd10Cm, Value.Length: >= 3 } ? code.Value[..3].ToUpperInvariant() : null;

    private static List<string> WordsOf(string text) =>
        [.. Word().Matches(text.ToLowerInvariant()).Select(word => word.Value).Except(Common)];

    [GeneratedRegex(@"\p{L}{3,}")]
    private static partial Regex Word();
}
