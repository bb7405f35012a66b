using DxDecision.Core;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Access;

/// <param name="Status">Of the answer; absent for an act whose end was not recorded.</param>
public sealed record AuditEntry(
    string Id,
    DateTime At,
    string Who,
    string? Address,
    string Action,
    string Target,
    int? Status,
    IReadOnlyList<string> Patients
);

/// <summary>Who read which patients' data, and who did what.</summary>
public sealed class AuditTrail(Database database)
{
    /// <summary>
    /// What stands for an erased patient. It does not show the id, yet a search by that id still finds it.
    /// </summary>
    public static string Pseudonym(string patient) => $"erased:{StableId.Of("audit", patient)}";

    public AuditRow Begin(string who, string? address, string action, string target)
    {
        var now = database.Now;
        return new($"{IdFrom(now)}{Guid.NewGuid().ToString("N")[..12]}", now, who, address, action, target, null);
    }

    /// <summary>Saving an entry again completes it.</summary>
    public Task SaveAsync(AuditRow entry, IEnumerable<string> patients, CancellationToken cancel) =>
        database.WriteAsync(
            async transaction =>
            {
                transaction.Write([entry], OnConflict.Replace);
                transaction.Write(
                    [.. patients.Distinct().Select(patient => new AuditPatientRow(entry.Id, patient))],
                    OnConflict.Ignore
                );
            },
            cancel
        );

    /// <summary>Newest first.</summary>
    /// <param name="patient">Any of the person's ids.</param>
    /// <param name="before">The id of the last entry of the page before.</param>
    public async Task<IReadOnlyList<AuditEntry>> ReadAsync(
        string? patient,
        string? who,
        string? before,
        int limit,
        CancellationToken cancel
    )
    {
        await using var db = database.Open();
        var rows = db.Audit.Where(row =>
            (who == null || row.Who == who) && (before == null || row.Id.CompareTo(before) < 0)
        );
        if (patient is not null)
        {
            var cohort = await Cohort.FindAsync(db, [patient], cancel);
            List<string> names =
            [
                Pseudonym(patient),
                .. cohort.Ids.Where(id => cohort.Index.Resolve(id) == cohort.Index.Resolve(patient)),
            ];
            rows = rows.Where(row =>
                db.AuditPatients.Where(concerned => names.Contains(concerned.Patient))
                    .Select(concerned => concerned.AuditId)
                    .Contains(row.Id)
            );
        }

        var page = await rows.OrderByDescending(row => row.Id).Take(limit).ToListAsync(cancel);
        var ids = page.ConvertAll(row => row.Id);
        var patients = (await db.AuditPatients.Where(row => ids.Contains(row.AuditId)).ToListAsync(cancel)).ToLookup(
            row => row.AuditId,
            row => row.Patient
        );
        return page.ConvertAll(row => new AuditEntry(
            row.Id,
            row.At.UtcDateTime,
            row.Who,
            row.Address,
            row.Action,
            row.Target,
            row.Status,
            [.. patients[row.Id]]
        ));
    }

    /// <summary>Sorts after the id of every earlier entry.</summary>
    internal static string IdFrom(DateTimeOffset time) => $"{time.UtcTicks:x16}";
}
