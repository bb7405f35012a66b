using DxDecision.Core.Facts;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Batches;

internal static class StoredVersions
{
    /// <summary>
    /// Reads rows, in their order. A damaged Patient is given the merges and identifiers that it stated, since those
    /// are also rows of their own, and still hold.
    /// </summary>
    public static async Task<List<ResourceVersion>> ReadAsync(
        DxContext db,
        List<VersionRow> rows,
        CancellationToken cancel
    )
    {
        List<ResourceVersion> versions = [.. rows.Map(db.Read)];
        for (var i = 0; i < versions.Count; i++)
        {
            if (versions[i] is { Damage: VersionDamage.Current, Patient: { } patient } damaged)
            {
                versions[i] = await WithLinksAsync(db, damaged, patient, cancel);
            }
        }

        return versions;
    }

    private static async Task<ResourceVersion> WithLinksAsync(
        DxContext db,
        ResourceVersion damaged,
        string patient,
        CancellationToken cancel
    )
    {
        var near = await db
            .Links.Where(link => link.FromPatient == patient || link.ToPatient == patient)
            .ToListAsync(cancel);
        List<PatientLink> stated = [.. near.Where(link => link.IsStatedBy(damaged.Key)).Select(link => link.ToLink())];
        return stated.Count == 0
            ? damaged
            : damaged with
            {
                Facts = [new PatientFact { Id = patient, Links = stated }],
            };
    }
}
