using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Pathways;

/// <summary>The list of assays that would watch some unused codes.</summary>
/// <param name="File">Null when none of them can be listed.</param>
/// <param name="Replaces">The list that it extends; null for a new one.</param>
/// <param name="Notes">Why a code cannot be listed.</param>
internal sealed record WatchProposal(Definition? File, Definition? Replaces, IReadOnlyList<string> Notes)
{
    public static async Task<WatchProposal> ForAsync(
        Code code,
        UnusedCodes unused,
        PathwaySet active,
        CancellationToken cancel,
        Bias? allowable = null
    ) => For((await unused.ListAsync(cancel)).FindAll(result => result.Code == code), active, _ => allowable);

    public static WatchProposal For(IReadOnlyList<SeenCode> seen, PathwaySet active, Func<Code, Bias?> allowable)
    {
        // One list takes them all, unless it has been laid out so that nothing can be appended.
        if (active.Files.FirstOrDefault(file => file.Id == AssayDraft.UsualId) is AssayList usual)
        {
            var longer = new AssayDraft(seen, active, usual, allowable);
            if (longer.Count > 0 && PathwayFile.Read(longer.Text).Definition is { } extended)
            {
                return new(extended, usual, longer.Notes);
            }
        }

        var draft = new AssayDraft(seen, active, null, allowable);
        return new(draft.Count > 0 ? PathwayFile.Read(draft.Text).Definition : null, null, draft.Notes);
    }

    /// <summary>The pathways as they would be with it.</summary>
    public PathwaySet AppliedTo(PathwaySet active) =>
        File is null ? active : new([.. active.Files.Where(file => file.Id != File.Id), File]);
}
