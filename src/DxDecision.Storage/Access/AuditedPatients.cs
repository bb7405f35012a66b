using DxDecision.Core;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Access;

/// <summary>
/// How the audit trail names patients. Only an id that the store holds is written as it is, since erasure can find it.
/// Any other is written as a hash, which a search by that id still finds.
/// </summary>
internal static class AuditedPatients
{
    private const string ErasedPrefix = "erased:";
    private const string UnknownPrefix = "unknown:";
    private const int HashLength = 32;

    public static string Erased(string id) => ErasedPrefix + Hash(id);

    /// <summary>What to write for some ids. A number that was only searched for may be an erased patient's.</summary>
    public static async Task<List<string>> ToWriteAsync(DxContext db, List<string> ids, CancellationToken cancel)
    {
        if (ids.Count == 0)
        {
            return [];
        }

        var patients = await db.Ask<PatientRow>(nameof(PatientRow.Id), ids).RowsAsync(cancel);
        var held = patients.Select(row => row.Id).ToHashSet();
        return ids.ConvertAll(id => held.Contains(id) || IsErased(id) ? id : Unknown(id));
    }

    /// <summary>All that may have been written for some people, under any of their ids and identifiers.</summary>
    public static async Task<List<string>> ToSearchAsync(DxContext db, List<string> people, CancellationToken cancel)
    {
        var survivors = await Survivors.FindAsync(db, people, cancel);
        var cohort = await Cohort.FindAsync(db, survivors, cancel);
        var own = cohort.Ids.Where(id => survivors.Contains(cohort.Index.Resolve(id))).ToList();
        var carried = await db
            .Links.Where(link => own.Contains(link.ToPatient))
            .Select(link => link.FromPatient)
            .ToListAsync(cancel);
        return [.. people.Union(own).Union(carried).SelectMany(id => new[] { id, Erased(id), Unknown(id) })];
    }

    private static string Unknown(string id) => UnknownPrefix + Hash(id);

    private static string Hash(string id) => StableId.Of("audit", id);

    private static bool IsErased(string id) =>
        id.Length == ErasedPrefix.Length + HashLength && id.StartsWith(ErasedPrefix, StringComparison.Ordinal);
}
