using System.Text.RegularExpressions;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;

namespace DxDecision.Service.CdsHooks;

/// <summary>A card of CDS Hooks 2.0. What is null is left out.</summary>
/// <param name="Detail">Markdown.</param>
internal sealed partial record Card(string Uuid, string Summary, string Detail, string Indicator, CardSource Source)
{
    private const string ReasonSystem = "urn:dxdecision:override-reason";

    public IReadOnlyList<Suggestion>? Suggestions { get; init; }

    public string? SelectionBehavior => Suggestions is null ? null : "at-most-one";

    public IReadOnlyList<CardLink>? Links { get; init; }

    public IReadOnlyList<Coding> OverrideReasons { get; } =
    [
        new(ReasonSystem, "clinical-judgement", "My estimate of the risk differs"),
        new(ReasonSystem, "other-indication", "It concerns another condition"),
        new(ReasonSystem, "data-wrong", "The data behind it are wrong or incomplete"),
        new(ReasonSystem, "already-handled", "Already dealt with"),
    ];

    /// <summary>
    /// A card that gives an assessment's warnings and reasoning, after some opening sentences of its own.
    /// </summary>
    public static Card About(Assessment assessment, string summary, bool isWarning, params IEnumerable<string> opening)
    {
        IEnumerable<string> paragraphs =
        [
            .. opening.Select(Plain),
            .. assessment.Warnings.Select(warning => $"**Caution:** {Plain(warning.Detail)}"),
            string.Join(
                '\n',
                (assessment.Explained().Explanation ?? [])
                    .Except(assessment.Warnings.Select(warning => warning.Detail))
                    .Select(sentence => $"- {Plain(sentence)}")
            ),
        ];
        return new(
            Guid.NewGuid().ToString(),
            summary,
            string.Join("\n\n", paragraphs),
            isWarning ? "warning" : "info",
            new("DxDecision")
        );
    }

    /// <summary>Two titles of this length and the fixed words stay within a summary's 140 characters.</summary>
    public static string Title(string title) => title.Length > 45 ? $"{Problem.Cut(title, 44)}…" : title;

    /// <summary>A summary must be under 140 characters, and an author's conclusion can be of any length.</summary>
    public static string Fitted(string start, string end)
    {
        var room = 139 - end.Length;
        return (start.Length > room ? $"{Problem.Cut(start, room - 1)}…" : start) + end;
    }

    // A sender's text, such as a lot, must not become a link, an image or HTML.
    private static string Plain(string text) =>
        Markup()
            .Replace(text.ReplaceLineEndings(" "), match => match.Value switch
                {
                    "<" => "&lt;",
                    ">" => "&gt;",
                    "&" => "&amp;",
                    var mark => $"\\{mark}",
                });

    [GeneratedRegex(@"[\\`*_\[\]<>&!|~#@]|:(?=//)|(?<=www)\.", RegexOptions.IgnoreCase)]
    private static partial Regex Markup();
}

internal sealed record CardSource(string Label);

internal sealed record CardLink(string Label, string Url, string Type = "absolute");

internal sealed record Coding(string System, string Code, string Display);

internal sealed record Suggestion(string Label, string Uuid, IReadOnlyList<SuggestedAction> Actions);

internal sealed record SuggestedAction(string Type, string Description, string ResourceId);
