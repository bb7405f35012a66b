using DxDecision.Core.Facts;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Queries;

/// <summary>Someone whom a typed number may mean.</summary>
/// <param name="Matched">The id or identifier that it matched, in full.</param>
public sealed record PatientMatch(string Patient, string? Identifier, string Matched, DateOnly? Born, Sex? Sex);

/// <summary>
/// Goes between the ids that patients are stored under and the numbers that a hospital knows them by.
/// </summary>
public sealed class PatientNumbers(Database database)
{
    public const int MaxMatches = 50;

    // These are no hospital's numbers, and do not belong in a list.
    private static readonly string[] Papers =
    [
        "us-ssn|",
        "2.16.840.1.113883.4.1|",
        "2.16.840.1.113883.4.3.",
        "passport",
    ];

    /// <summary>By patient, the hospital number of those who have one.</summary>
    public async Task<Dictionary<string, string>> OfAsync(IEnumerable<string> patients, CancellationToken cancel)
    {
        var ids = patients.Distinct().ToList();
        var described = await DescribeAsync(ids, cancel);
        return ids.Select(id => (Id: id, Number: NumberOf(id, described[id])))
            .Where(patient => patient.Number is not null)
            .ToDictionary(patient => patient.Id, patient => patient.Number!);
    }

    /// <summary>Everyone with an id or an identifier that is, or ends in, what was typed, in any case.</summary>
    public async Task<List<PatientMatch>> FindAsync(string typed, CancellationToken cancel)
    {
        await using var db = database.Open();
        HashSet<string> matched = [];

        foreach (var folded in TypedIds.Folded(typed))
        {
            var known = db.Patients.Select(row => row.Id).Concat(db.Links.Select(link => link.FromPatient));
            var afterSystem = $"|{folded}";
            var afterNamespace = $":{folded}";
#pragma warning disable CA1304, CA1310, CA1311, CA1862 // This runs as SQL, which has no cultures.
            var found = known.Where(id =>
                id.ToLower() == folded || id.ToLower().EndsWith(afterSystem) || id.ToLower().EndsWith(afterNamespace)
            );
#pragma warning restore CA1304, CA1310, CA1311, CA1862
            matched.UnionWith(await found.Distinct().OrderBy(id => id).Take(MaxMatches).ToListAsync(cancel));
        }

        List<(string Patient, string Matched)> people = [];
        foreach (var id in matched.Order(StringComparer.Ordinal))
        {
            // An identifier that several people carry leads to each of them.
            var carriers = await db
                .Links.Where(link => link.Kind == LinkKind.Identifier && link.FromPatient == id)
                .Select(link => link.ToPatient)
                .Take(MaxMatches)
                .ToListAsync(cancel);
            var hasOwnFacts =
                carriers.Count == 0
                || await db.Versions.AnyAsync(row => row.Patient == id && row.Traits < VersionTraits.Dormant, cancel);
            var survivors = await Survivors.FindAsync(db, hasOwnFacts ? [id, .. carriers] : carriers, cancel);
            people.AddRange(survivors.Select(survivor => (survivor, id)));
        }

        var distinct = people.DistinctBy(person => person.Patient).Take(MaxMatches).ToList();
        var described = await DescribeAsync(distinct.ConvertAll(person => person.Patient), cancel);
        return distinct.ConvertAll(person =>
        {
            var own = described[person.Patient].ToList();
            var born = own.Select(fact => fact.Born).FirstOrDefault(date => date?.Precision == TimePrecision.Day);
            return new PatientMatch(
                person.Patient,
                NumberOf(person.Patient, own),
                person.Matched,
                born?.Day,
                own.Select(fact => fact.Sex).FirstOrDefault(sex => sex is not null)
            );
        });
    }

    // A patient who is stored under an identifier is known by that. Otherwise the readers put the record number first.
    private static string? NumberOf(string id, IEnumerable<PatientFact> described)
    {
        var carried = described
            .SelectMany(fact => fact.Links)
            .Where(link => link.Kind == LinkKind.Identifier)
            .Select(link => link.From);
        var identifier = carried
            .Prepend(id)
            .FirstOrDefault(candidate =>
                candidate.Contains('|', StringComparison.Ordinal) && !Papers.Any(candidate.Contains)
            );
        return identifier?[(identifier.IndexOf('|', StringComparison.Ordinal) + 1)..];
    }

    private async Task<ILookup<string, PatientFact>> DescribeAsync(List<string> patients, CancellationToken cancel)
    {
        await using var db = database.Open();
        var rows = await db
            .Versions.Where(row =>
                patients.Contains(row.Patient!)
                && row.Traits < VersionTraits.Settled
                && row.Traits.HasFlag(VersionTraits.Current)
            )
            .OrderBy(row => row.Key)
            .ToListAsync(cancel);
        return rows.SelectMany(row => row.ToVersion().Facts.OfType<PatientFact>(), (row, fact) => (row.Patient, fact))
            .ToLookup(pair => pair.Patient!, pair => pair.fact);
    }
}
