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

    // The starters that came after the first ones, and the edition that brought each.
    private static readonly Dictionary<string, int> AddedIn = new() { ["myocardial-infarction"] = 4 };

    public static IEnumerable<(string Name, string Text)> Files =>
        Embedded.Names("starters/").Select(name => (name, Embedded.Text($"starters/{name}")));

    public static IReadOnlyList<Pathway> All => Parsed.Value;

    /// <summary>The starters that were added after a store's own. A store that uses no starter is told of none.</summary>
    public static IEnumerable<Pathway> AddedSince(IEnumerable<Pathway> active)
    {
        var own = active.Where(pathway => All.Any(starter => starter.Id == pathway.Id));
        var edition = own.Max(pathway => (long?)pathway.StarterEdition);
        return All.Where(starter => AddedIn.GetValueOrDefault(starter.Id) > edition);
    }

    public static string NoticeOfAdded(Pathway starter) =>
        $"There is a new starter, {starter.Id} ({starter.Title}). Copy it with `dxdecision pathways starters newer`, "
        + $"read it, and adopt it with `dxdecision pathways activate newer/{starter.Id}.yaml`. "
        + $"To do without it, write `starter: {AddedIn[starter.Id]}` in any starter that you have.";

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
