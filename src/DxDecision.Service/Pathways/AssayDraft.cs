using System.Text;
using System.Text.RegularExpressions;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;
using DxDecision.Service.Common;
using DxDecision.Tables.Results;
using static DxDecision.Service.Pathways.YamlText;

namespace DxDecision.Service.Pathways;

/// <summary>
/// A file of <c>assays</c> for the codes that nothing uses yet: the most frequent first, each in its most frequent
/// unit.
/// </summary>
internal sealed partial class AssayDraft
{
    public const string UsualId = "assays";
    private const int MaxIdLength = 50;

    // The intake report cuts a code at this length.
    private const int MaxCodeLength = 200;
    private readonly StringBuilder text = new();
    private readonly HashSet<string> ids = [];
    private readonly List<CodeSet> listed = [];
    private readonly List<string> notes = [];

    /// <param name="extended">
    /// A list to append to, in place of a new file. Its layout may make the text invalid.
    /// </param>
    /// <param name="allowable">The allowable bias that a person has given for a code, if any.</param>
    public AssayDraft(
        IEnumerable<SeenCode> seen,
        PathwaySet pathways,
        AssayList? extended = null,
        Func<Code, Bias?>? allowable = null
    )
    {
        // A new id, because activating a file replaces the one with its id.
        var id = Unique(UsualId, [.. pathways.Files.Select(file => file.Id)]);
        text.Append(extended?.Text ?? $"id: {id}\ntitle: Assays\nassays:\n");
        ids.UnionWith(extended?.Assays.Select(assay => assay.Id) ?? []);

        var active = new TableCodes(pathways);
        var unused = seen.Where(result => active.Meanings(result.Code).Count == 0)
            .GroupBy(result => result.Code)
            .OrderByDescending(results => results.Sum(result => result.Count))
            .ThenBy(results => results.Key.ToString(), StringComparer.Ordinal);
        foreach (var spellings in unused.GroupBy(TestOf))
        {
            List<Code> codes = [.. spellings.Select(results => results.Key)];
            List<SeenCode> results = [.. spellings.SelectMany(own => own)];
            var title = results.Select(result => result.Name).FirstOrDefault(name => name is not null)
                ?? codes[0].Value;
            Add(
                codes,
                title,
                CommonestUnit(results),
                codes.Select(code => allowable?.Invoke(code)).FirstOrDefault(bias => bias is not null)
            );
        }
    }

    /// <summary>A new file is valid, unless <see cref="Count"/> is 0.</summary>
    public string Text => text.ToString();

    public int Count => listed.Count;

    /// <summary>Which codes are left out, and why.</summary>
    public IReadOnlyList<string> Notes => notes;

    /// <summary>What a person typed as an allowable bias; null if they typed none.</summary>
    public static Bias? AllowableBiasIn(string? typed, string field) =>
        string.IsNullOrWhiteSpace(typed) ? null
        : Bias.Parse(typed.Trim()) is { Size: > 0 } bias ? bias
        : throw ApiException.BadField(
            field,
            $"An allowable bias is an amount above 0 in the assay's unit, or a share such as 8%, not {Problem.Quote(typed)}."
        );

    private static string? CommonestUnit(IEnumerable<SeenCode> results) =>
        results
            .GroupBy(result => result.Unit)
            .OrderByDescending(same => (same.Sum(result => result.Count), same.Key is not null))
            .ThenBy(same => same.Key, StringComparer.Ordinal)
            .First()
            .Key;

    private static string Unique(string stem, HashSet<string> taken)
    {
        var id = stem;
        for (var number = 2; taken.Contains(id); number++)
        {
            id = $"{stem}-{number}";
        }

        return id;
    }

    private static string Slug(string code)
    {
        var slug = Problem.Cut(NotInId().Replace(code.ToLowerInvariant(), "-"), MaxIdLength).Trim('-');
        return slug.Length > 0 ? slug : "assay";
    }

    // Urea and UREA are one test. CA and Ca may be two, and then their units tell them apart.
    private static (Code Code, string? Unit) TestOf(IGrouping<Code, SeenCode> results) =>
        results.Key.System.Length > 0
            ? (results.Key, null)
            : (
                results.Key with
                {
                    Value = results.Key.Value.ToUpperInvariant(),
                },
                CommonestUnit(results)?.ToUpperInvariant()
            );

    private static string Entry(string id, string title, List<Code> codes, string? unit, Bias? allowable)
    {
        var unitKey = unit is null ? "" : $", unit: {Quoted(unit)}";
        var biasKey = allowable is null ? "" : $", allowableBias: {allowable}";
        var listed = string.Join(", ", codes.Select(code => Quoted(code)));
        return $"  - {{ id: {Quoted(id)}, title: {Quoted(title)}, codes: [{listed}]{unitKey}{biasKey} }}\n";
    }

    private void Add(List<Code> codes, string title, string? unit, Bias? allowable)
    {
        var id = Unique(Slug(codes[0].Value), ids);
        var entry = Entry(id, title, codes, unit, allowable);
        if (Obstacle(codes[0], entry) is { } obstacle)
        {
            notes.Add($"{Problem.Quote(codes[0])} is left out. {obstacle}");
            return;
        }

        ids.Add(id);
        listed.Add(new(codes));
        text.Append(entry);
    }

    private string? Obstacle(Code code, string entry)
    {
        if (code.Value.EndsWith('*'))
        {
            return "A final * would match other codes too.";
        }

        if (code.ToString().Length >= MaxCodeLength)
        {
            return "It is too long.";
        }

        if (text.Length + entry.Length > PathwayFile.MaxLength)
        {
            return "The file is full. Activate it, and draft another.";
        }

        var own = new CodeSet([code]);
        if (listed.Exists(other => other.Has(code) || own.HasAny(other.Codes)))
        {
            return "Another spelling of it is listed.";
        }

        return PathwayFile.Read($"id: draft\nassays:\n{entry}").Errors is [var error, ..] ? error.Message : null;
    }

    [GeneratedRegex("[^a-z0-9]+")]
    private static partial Regex NotInId();
}
