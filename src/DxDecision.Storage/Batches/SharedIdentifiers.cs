using DxDecision.Core.Facts;
using DxDecision.Storage.Model;
using DxDecision.Storage.Model.Statements;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Batches;

/// <summary>
/// Finds who else carries an identifier. An assessment says only whether anybody does, so one other carrier is enough:
/// a change to some carriers alters another's warning only when all the others are one person. That keeps a placeholder
/// that thousands carry from drawing them all into one batch.
/// </summary>
internal static class SharedIdentifiers
{
    /// <summary>The links to all who carry those of the ids that are identifiers.</summary>
    public static Lookup<LinkRow> AskCarriers(DxContext db, IEnumerable<string> ids)
    {
        var identifiers = ids.Where(id => id.Contains('|', StringComparison.Ordinal));
        return db.Ask<LinkRow>(nameof(LinkRow.FromPatient), identifiers, "kind = 'Identifier'");
    }

    /// <summary>The same, for ids that become known in turns.</summary>
    public static GrowingLookup<LinkRow> Carriers(DxContext db) => new(ids => AskCarriers(db, ids));

    /// <summary>For each identifier, one link to a carrier who is not among the insiders.</summary>
    public static List<PatientLink> Outsiders(List<LinkRow> carriers, IReadOnlyCollection<string> insiders)
    {
        var excluded = insiders.ToHashSet();
        return
        [
            .. carriers
                .Where(link => !excluded.Contains(link.ToPatient))
                .GroupBy(link => link.FromPatient)
                .Select(links => links.MinBy(link => link.ToPatient, StringComparer.Ordinal)!.ToLink()),
        ];
    }

    /// <summary>
    /// Enough of the links to tell whose each identifier is: the insiders', and those to two other carriers.
    /// </summary>
    public static IEnumerable<PatientLink> Deciding(List<LinkRow> carriers, IReadOnlyCollection<string> insiders)
    {
        var inside = insiders.ToHashSet();
        var byIsInside = carriers.Select(link => link.ToLink()).Distinct().ToLookup(link => inside.Contains(link.To));
        var others = byIsInside[false].GroupBy(link => link.From).SelectMany(links => links.Take(2));
        return byIsInside[true].Concat(others);
    }

    /// <summary>Those outside a cohort whose warning may end when some of its patients are removed.</summary>
    public static async Task<List<string>> SharingWithAsync(
        DxContext db,
        List<string> patients,
        Cohort cohort,
        CancellationToken cancel
    )
    {
        var carried = await db
            .Links.Where(link => link.Kind == LinkKind.Identifier && patients.Contains(link.ToPatient))
            .Select(link => link.FromPatient)
            .ToListAsync(cancel);
        var outsiders = Outsiders(await AskCarriers(db, carried).RowsAsync(cancel), cohort.Ids);
        return outsiders.ConvertAll(link => link.To);
    }
}
