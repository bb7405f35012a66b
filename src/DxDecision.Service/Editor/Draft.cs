using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;

namespace DxDecision.Service.Editor;

/// <summary>A file in the editor. It is saved whenever it is checked.</summary>
public sealed record Draft(string Text)
{
    /// <summary>What it is saved under. Each opening of the editor has its own, so nobody overwrites another's.</summary>
    public string Key { get; init; } = $"{Guid.NewGuid():N}";

    /// <summary>The file that is being edited; null for a new one.</summary>
    public string? Id { get; init; }

    /// <summary>The version of that file that was active when the editor was opened.</summary>
    public string? OpenedVersion { get; init; }

    /// <summary>What was put into the text for the user, and what they must still do to it.</summary>
    public string? Advice { get; init; }

    /// <summary>The line that <see cref="Advice"/> speaks of, from 1.</summary>
    public int? AdviceLine { get; init; }

    public static Draft Of(Definition active) => new(active.Text) { Id = active.Id, OpenedVersion = active.Version };

    /// <summary>A text that is too long, or has a zero byte, is no file and cannot be stored.</summary>
    public bool CanBeSaved => Text.Length <= PathwayFile.MaxLength && !Text.Contains('\0', StringComparison.Ordinal);
}
