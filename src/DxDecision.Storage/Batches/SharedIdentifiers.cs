using DxDecision.Core.Facts;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Batches;

/// <summary>
/// Finds who else carries an identifier. An assessment says only whether anybody does, so one other carrier is enough:
/// a change to some carriers alters another's warning only when all the others are one person. That keeps a placeholder
/// that thousands carry from drawing them all into one batch.
/// </summary>
internal static class SharedIdentifiers
{
    /// <summary>For each of the ids that is an identifier, one link to a carrier who is not among the insiders.</summary>
    public static async Task<List<PatientLink>> OutsidersAsync(
        DxContext db,
        IEnumerable<string> ids,
        IReadOnlyCollection<string> insiders,
        CancellationToken cancel
    )
    {
        var identifiers = ids.Where(id => id.Contains('|', StringComparison.Ordinal)).Distinct().ToList();
        if (identifiers.Count == 0)
        {
            return [];
        }

        var excluded = insiders.ToList();
        return await db
            .Links.Where(link => link.Kind == LinkKind.Identifier && identifiers.Contains(link.FromPatient))
            .Where(link => !excluded.Contains(link.ToPatient))
            .GroupBy(link => link.FromPatient)
            .Select(links => new PatientLink(LinkKind.Identifier, links.Key, links.Min(link => link.ToPatient)!))
            .ToListAsync(cancel);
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
        var outsiders = await OutsidersAsync(db, carried, cohort.Ids, cancel);
        return outsiders.ConvertAll(link => link.To);
    }
}
