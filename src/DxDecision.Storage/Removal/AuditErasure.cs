using DxDecision.Storage.Access;
using DxDecision.Storage.Model;
using DxDecision.Storage.Queries;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Removal;

/// <summary>Replaces ids in the audit trail with their hashes. The entries themselves stay.</summary>
internal static class AuditErasure
{
    // These hold counts, cursors and equipment, whose digits may be a patient's by chance.
    private static readonly string[] OtherParameters =
    [
        "after",
        "before",
        "bytes",
        "device",
        "entries",
        "limit",
        "lot",
        "offset",
        "site",
        "watch",
    ];

    /// <summary>Where entries name patients by exactly these ids.</summary>
    public static async Task HashIdsAsync(Transaction transaction, List<string> ids)
    {
        var naming = transaction.Db.AuditPatients.Where(row => ids.Contains(row.Patient));
        var rows = await naming.ToListAsync(transaction.Cancel);
        await naming.ExecuteDeleteAsync(transaction.Cancel);
        transaction.Write(
            rows.ConvertAll(row => row with { Patient = AuditedPatients.Erased(row.Patient) }),
            OnConflict.Ignore
        );
    }

    /// <summary>
    /// Where people typed the ids in any form: as a search that found nobody, or into a field that is not for patients.
    /// It reads the whole trail, so it does not take the gate.
    /// </summary>
    public static async Task HashTypedAsync(Database database, List<string> ids, CancellationToken cancel)
    {
        List<string> forms =
        [
            .. ids.SelectMany(TypedIds.Endings)
                .SelectMany(ending => new[] { ending, $"Patient/{ending}" })
                .SelectMany(TypedIds.Folded)
                .Distinct(),
        ];
        await using var db = database.Open();
        var searches = await SearchesAsync(db, forms, cancel);
        var entries = await EntriesAsync(db, ids, [.. forms], cancel);
        await database.WriteAsync(
            transaction =>
            {
                transaction.Write(entries, OnConflict.Replace);
                return HashIdsAsync(transaction, searches);
            },
            cancel
        );
    }

#pragma warning disable CA1304, CA1311, CA1862 // This runs as SQL, which has no cultures.
    // The same digits may be the whole id of another patient, whose entries stay as they are.
    private static Task<List<string>> SearchesAsync(DxContext db, List<string> forms, CancellationToken cancel) =>
        db
            .AuditPatients.Select(row => row.Patient)
            .Where(typed => forms.Contains(typed.ToLower()) && !db.Patients.Any(patient => patient.Id == typed))
            .Distinct()
            .ToListAsync(cancel);

    // Those whose target holds one of the forms, as they are to be.
    private static async Task<List<AuditRow>> EntriesAsync(
        DxContext db,
        List<string> ids,
        HashSet<string> forms,
        CancellationToken cancel
    )
    {
        Dictionary<string, AuditRow> changed = [];
        var numbers = ids.SelectMany(id => TypedIds.Endings(id).TakeLast(1)).SelectMany(TypedIds.Folded).Distinct();
        foreach (var number in numbers)
        {
            var candidates = db.Audit.Where(row => row.Target.ToLower().Contains(number));
            await foreach (var row in candidates.AsAsyncEnumerable().WithCancellation(cancel))
            {
                var target = string.Join(' ', row.Target.Split(' ').Select(parameter => Hashed(parameter, forms)));
                if (target != row.Target)
                {
                    changed[row.Id] = row with { Target = target };
                }
            }
        }

        return [.. changed.Values];
    }
#pragma warning restore CA1304, CA1311, CA1862

    private static string Hashed(string parameter, HashSet<string> forms)
    {
        if (parameter.Split('=', 2) is not [var name, var value] || OtherParameters.Contains(name))
        {
            return parameter;
        }

        return TypedIds.Folded(value).Any(forms.Contains) ? $"{name}={AuditedPatients.Erased(value)}" : parameter;
    }
}
