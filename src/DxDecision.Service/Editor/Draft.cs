using DxDecision.Core.Pathways;

namespace DxDecision.Service.Editor;

/// <summary>A file in the editor. It lives in the page's form, and is stored only when it is activated.</summary>
public sealed record Draft(string Text)
{
    /// <summary>The file that is being edited; null for a new one.</summary>
    public string? Id { get; init; }

    /// <summary>The version of that file that was active when the editor was opened.</summary>
    public string? OpenedVersion { get; init; }

    /// <summary>What was put into the text for the user, and what they must still do to it.</summary>
    public string? Advice { get; init; }

    /// <summary>The line that <see cref="Advice"/> speaks of, from 1.</summary>
    public int? AdviceLine { get; init; }

    public static Draft Of(Definition active) => new(active.Text) { Id = active.Id, OpenedVersion = active.Version };
}
