using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Model;
using DxDecision.Storage.Queries;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Loads;

/// <summary>What a load needs to know of the store before it begins.</summary>
public sealed class StoredBefore(Database database)
{
    private const int PatientsPerQuery = 1_000;

    public async Task VisitPatientsAsync(Action<string> visit, CancellationToken cancel)
    {
        await using var db = database.Open();
        await db.Patients.Select(row => row.Id).ForEachAsync(visit, cancel);
        await Dormant(db)
            .Where(row => row.Patient != null)
            .Select(row => row.Patient!)
            .Distinct()
            .ForEachAsync(visit, cancel);
    }

    /// <param name="isWanted">Is asked of each one's patient, who is null for a control.</param>
    public async Task VisitDormantAsync(
        Func<string?, bool> isWanted,
        Action<ResourceVersion> visit,
        CancellationToken cancel
    )
    {
        await using var db = database.Open();
        await foreach (
            var row in Dormant(db).AsAsyncEnumerable().Where(row => isWanted(row.Patient)).WithCancellation(cancel)
        )
        {
            visit(row.ToVersion());
        }
    }

    public async Task VisitMeasurementsAsync(
        WatchedAssay assay,
        DateTimeOffset from,
        DateTimeOffset to,
        Action<MeasurementRow> visit,
        CancellationToken cancel
    )
    {
        await using var db = database.Open();
        await db
            .Measurements.Where(row => row.Assay == assay.Key && row.Time >= from && row.Time <= to)
            .ForEachAsync(visit, cancel);
    }

    /// <summary>It stops counting at a limit.</summary>
    public async Task<int> CountAsync(WatchedAssay assay, int limit, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await db
            .Measurements.Where(row => row.Assay == assay.Key)
            .OrderBy(row => row.Time)
            .Take(limit)
            .CountAsync(cancel);
    }

    /// <summary>
    /// For each of many numbers, the ids that <see cref="PatientNumbers.FindAsync"/> would match, each with the person
    /// whom it leads to. An id that nothing but outcomes was ever sent for is left out.
    /// </summary>
    public async Task<ILookup<string, (string Matched, string Patient)>> PeopleAsync(
        IEnumerable<string> numbers,
        CancellationToken cancel
    )
    {
        var wanted = numbers.ToHashSet(StringComparer.OrdinalIgnoreCase);
        List<(string Number, string Matched, string Id)> found = [];
        void Match(string matched, string id) =>
            found.AddRange(TypedIds.Endings(matched).Where(wanted.Contains).Select(number => (number, matched, id)));

        await using var db = database.Open();
        await db.Patients.Select(row => row.Id).ForEachAsync(id => Match(id, id), cancel);
        await db.Links.ForEachAsync(link => Match(link.FromPatient, link.ToPatient), cancel);

        List<(string Number, (string Matched, string Patient) Match)> people = [];
        foreach (var some in found.Chunk(PatientsPerQuery))
        {
            var index = (await Cohort.FindAsync(db, some.Select(match => match.Id), cancel)).Index;
            var real = await WithResultsOrIdentifiersAsync(
                db,
                [.. some.Select(match => index.Resolve(match.Id))],
                cancel
            );
            people.AddRange(
                from match in some
                let patient = index.Resolve(match.Id)
                where real.Contains(patient)
                select (match.Number, (match.Matched, patient))
            );
        }

        return people.ToLookup(person => person.Number, person => person.Match, StringComparer.OrdinalIgnoreCase);
    }

    private static IQueryable<VersionRow> Dormant(DxContext db) =>
        from kept in db.Uncounted
        join row in db.Versions on new { kept.Key, kept.Arrival } equals new { row.Key, row.Arrival }
        where kept.HoldsUnused && row.Traits.HasFlag(VersionTraits.Dormant | VersionTraits.Current)
        select row;

    private static Task<HashSet<string>> WithResultsOrIdentifiersAsync(
        DxContext db,
        List<string> ids,
        CancellationToken cancel
    ) =>
        db
            .Patients.Select(row => row.Id)
            .Where(id => ids.Contains(id))
            .Where(id =>
                db.Measurements.Any(row => row.Patient == id)
                || db.Episodes.Any(row => row.Patient == id)
                || db.Links.Any(link => link.ToPatient == id && link.Kind == LinkKind.Identifier)
            )
            .ToHashSetAsync(cancel);
}
