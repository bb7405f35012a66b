using DxDecision.Core.Facts;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Batches;

internal static class Survivors
{
    /// <summary>
    /// The ids under which these people are assessed. An identifier leads to the one Patient who carries it.
    /// </summary>
    public static async Task<List<string>> FindAsync(
        DxContext db,
        IReadOnlyList<string> patients,
        CancellationToken cancel
    )
    {
        var claims = await db
            .Links.Where(link => link.Kind == LinkKind.Identifier && patients.Contains(link.FromPatient))
            .ToListAsync(cancel);
        var cohort = await Cohort.FindAsync(db, patients.Concat(claims.Select(claim => claim.ToPatient)), cancel);
        var carriers = claims.ToLookup(claim => claim.FromPatient, claim => cohort.Index.Resolve(claim.ToPatient));
        return
        [
            .. patients
                .Select(id => carriers[id].Distinct().ToList() is [var only] ? only : cohort.Index.Resolve(id))
                .Distinct(),
        ];
    }
}
