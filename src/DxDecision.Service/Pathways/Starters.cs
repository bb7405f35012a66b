using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;
using DxDecision.Service.Common;

namespace DxDecision.Service.Pathways;

/// <summary>The example pathways that are built into the program.</summary>
internal static class Starters
{
    private static readonly Lazy<IReadOnlyList<Pathway>> Parsed = new(() =>
        [.. Files.Select(file => PathwayFile.Read(file.Text).Pathway!)]
    );

    public static IEnumerable<(string Name, string Text)> Files =>
        Embedded.Names("starters/").Select(name => (name, Embedded.Text($"starters/{name}")));

    public static IReadOnlyList<Pathway> All => Parsed.Value;

    /// <summary>
    /// What to tell a lab whose active pathway is an older edition of a starter, or was made from one; null for any
    /// other. The service never swaps it by itself, since that would change decisions.
    /// </summary>
    public static string? NoticeOfNewer(Pathway active)
    {
        if (
            All.FirstOrDefault(starter => starter.Id == active.Id) is not { } newest
            || active.StarterEdition >= newest.StarterEdition
        )
        {
            return null;
        }

        var file = $"newer/{newest.Id}.yaml";
        return $"A newer starter exists for the pathway {newest.Id}. "
            + "Copy it with `dxdecision pathways starters newer`, carry over your own edits, "
            + $"see what it would change with `dxdecision backtest {file}`, "
            + $"and adopt it with `dxdecision pathways activate {file}`. "
            + $"To keep your own file instead, add `starter: {newest.StarterEdition}` to it.";
    }
}
