using DxDecision.Core.Facts;
using DxDecision.Storage.Batches;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Queries;

/// <summary>Reads people's whole records, for what no assessment holds.</summary>
public sealed class PatientRecords(Database database)
{
    /// <summary>Null when nothing is stored under the id, or under any that is the same person's.</summary>
    public async Task<PatientRecord?> FindAsync(string patient, CancellationToken cancel) =>
        (await LoadAsync([patient], cancel)).FirstOrDefault();

    /// <summary>Those whose id may be two people's, by id.</summary>
    public async Task<List<PatientRecord>> InConflictAsync(int offset, int limit, CancellationToken cancel)
    {
        await using var db = database.Open();
        var ids = await db
            .Patients.Where(row => row.HasConflict)
            .Select(row => row.Id)
            .OrderBy(id => id)
            .Skip(offset)
            .Take(limit)
            .ToListAsync(cancel);
        var records = await LoadAsync(ids, cancel);
        return
        [
            .. records
                .Where(record => record.Identity.HasConflict)
                .OrderBy(record => record.Id, StringComparer.Ordinal),
        ];
    }

    private async Task<List<PatientRecord>> LoadAsync(List<string> patients, CancellationToken cancel)
    {
        await using var db = database.Open();
        var cohort = await Cohort.FindAsync(db, patients, cancel);
        var wanted = patients.Select(cohort.Index.Resolve).ToHashSet();
        return (await cohort.LoadAsync(db, cancel)).FindAll(record => wanted.Contains(record.Id));
    }
}
