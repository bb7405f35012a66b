using DxDecision.Storage.Model;
using DxDecision.Storage.Queries;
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

/// <param name="Patient">Any of a person's ids, or a hospital number that is typed bare and in any case.</param>
/// <param name="Who">In any case, with or without its kind: <c>key:ann</c> or <c>ann</c>.</param>
/// <param name="Before">The id of the last entry of the page before.</param>
public sealed record AuditSearch(string? Patient, string? Who, string? Before, int Limit)
{
    /// <summary>A <see cref="Patient"/> that is someone's whole id means only that person.</summary>
    public bool PrefersWholeId { get; init; }
}

/// <summary>Who read which patients' data, and who did what.</summary>
public sealed class AuditTrail(Database database)
{
    /// <summary>
    /// What stands for an erased patient. It does not show the id, yet a search by that id still finds it.
    /// </summary>
    public static string Pseudonym(string patient) => AuditedPatients.Erased(patient);

    public AuditRow Begin(string who, string? address, string action, string target)
    {
        var now = database.Now;
        return new($"{IdFrom(now)}{Guid.NewGuid().ToString("N")[..12]}", now, who, address, action, target, null);
    }

    /// <summary>Saving an entry again completes it.</summary>
    public Task SaveAsync(AuditRow entry, IEnumerable<string> patients, CancellationToken cancel) =>
        database.WriteAsync(
            transaction =>
            {
                transaction.Write([entry], OnConflict.Replace);
                return AddPatientsAsync(transaction, entry.Id, patients);
            },
            cancel
        );

    /// <summary>For work that goes on after its request.</summary>
    public Task AddPatientsAsync(string entry, IEnumerable<string> patients, CancellationToken cancel) =>
        database.WriteAsync(transaction => AddPatientsAsync(transaction, entry, patients), cancel);

    /// <summary>Newest first.</summary>
    public async Task<IReadOnlyList<AuditEntry>> ReadAsync(AuditSearch search, CancellationToken cancel)
    {
        await using var db = database.Open();
        var rows = search.Before is { } before ? db.Audit.Where(row => row.Id.CompareTo(before) < 0) : db.Audit;
        if (search.Who is { } who)
        {
            rows = By(rows, who);
        }

        if (search.Patient is { } patient)
        {
            var names = await NamesAsync(db, patient, search.PrefersWholeId, cancel);
            rows = rows.Where(row =>
                db.AuditPatients.Where(concerned => names.Contains(concerned.Patient))
                    .Select(concerned => concerned.AuditId)
                    .Contains(row.Id)
            );
        }

        var page = await rows.OrderByDescending(row => row.Id).Take(search.Limit).ToListAsync(cancel);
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

    private static async Task AddPatientsAsync(Transaction transaction, string entry, IEnumerable<string> patients)
    {
        var names = await AuditedPatients.ToWriteAsync(transaction.Db, [.. patients.Distinct()], transaction.Cancel);
        transaction.Write(names.Select(name => new AuditPatientRow(entry, name)), OnConflict.Ignore);
    }

    private static IQueryable<AuditRow> By(IQueryable<AuditRow> rows, string who)
    {
        List<string> names = [.. TypedIds.Folded(who)];
#pragma warning disable CA1304, CA1307, CA1311, CA1845, CA1866 // This runs as SQL, which has no cultures.
        return rows.Where(row =>
            names.Contains(row.Who.ToLower()) || names.Contains(row.Who.Substring(row.Who.IndexOf(":") + 1).ToLower())
        );
#pragma warning restore CA1304, CA1307, CA1311, CA1845, CA1866
    }

    private async Task<List<string>> NamesAsync(
        DxContext db,
        string typed,
        bool prefersWholeId,
        CancellationToken cancel
    )
    {
        List<string> people = [typed];
        var isSettled = prefersWholeId && await db.Patients.AnyAsync(row => row.Id == typed, cancel);
        if (!isSettled)
        {
            var matches = await new PatientNumbers(database).FindAsync(typed, cancel);
            people.AddRange(matches.Select(match => match.Patient));
        }

        return await AuditedPatients.ToSearchAsync(db, people, cancel);
    }
}
