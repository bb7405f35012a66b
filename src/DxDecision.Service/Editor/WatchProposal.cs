using DxDecision.Core.Facts;
using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;
using DxDecision.Service.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Editor;

/// <summary>The list of assays that would watch one unused code.</summary>
/// <param name="File">Null when the code cannot be listed.</param>
/// <param name="Replaces">The list that it extends; null for a new one.</param>
/// <param name="Notes">Why the code cannot be listed.</param>
internal sealed record WatchProposal(Definition? File, Definition? Replaces, IReadOnlyList<string> Notes)
{
    public static async Task<WatchProposal> ForAsync(
        Code code,
        UnusedCodes unused,
        PathwaySet active,
        CancellationToken cancel,
        Bias? allowable = null
    )
    {
        var seen = (await unused.ListAsync(cancel)).FindAll(result => result.Code == code);

        // One list takes them all, unless it has been laid out so that nothing can be appended.
        if (active.Files.FirstOrDefault(file => file.Id == AssayDraft.UsualId) is AssayList usual)
        {
            var longer = new AssayDraft(seen, active, usual, _ => allowable);
            if (longer.Count > 0 && PathwayFile.Read(longer.Text).Definition is { } extended)
            {
                return new(extended, usual, []);
            }
        }

        var draft = new AssayDraft(seen, active, null, _ => allowable);
        return new(draft.Count > 0 ? PathwayFile.Read(draft.Text).Definition : null, null, draft.Notes);
    }
}
