using DxDecision.Core;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Incidents;
using DxDecision.Storage.Model;
using DxDecision.Storage.Model.Packing;
using DxDecision.Storage.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Assessments;

/// <param name="Facts">The resource versions that the revision read.</param>
public sealed record AssessmentRevision(
    int Revision,
    DateTime At,
    string PathwayVersion,
    Assessment Assessment,
    IReadOnlyList<UsedVersion> Facts
);

/// <param name="Arrival">Which of the resource's versions, in order of arrival from 1.</param>
public sealed record UsedVersion(
    string Source,
    string Type,
    string Id,
    int Arrival,
    VersionStamp Version,
    IReadOnlyList<Fact> Content
);

public sealed record AssessmentHistory(bool Withdrawn, IReadOnlyList<AssessmentRevision> Revisions);

/// <param name="From">The earliest episode start.</param>
/// <param name="Before">Where the previous page ended.</param>
public sealed record WorklistFilter(
    IReadOnlyList<string> Pathways,
    Decision? Decision,
    DateTimeOffset? From,
    DateTimeOffset? To,
    (DateTimeOffset Start, string Id)? Before,
    int Limit
);

/// <summary>Reads stored assessments.</summary>
public sealed class AssessmentQueries(Database database)
{
    private readonly PathwayCatalog catalog = new(database);

    /// <summary>Newest episode first. Any of a merged person's ids gives the same answer.</summary>
    public async Task<IReadOnlyList<Assessment>> OfPatientsAsync(
        IReadOnlyList<string> patients,
        CancellationToken cancel
    )
    {
        await using var db = database.Open();
        var ids = await Survivors.FindAsync(db, patients, cancel);
        return Newest(await ReadAsync(db, db.Episodes.Where(row => ids.Contains(row.Patient)), cancel));
    }

    /// <summary>
    /// What each pathway makes of a patient before any of its tests, for those that apply. Nothing is stored.
    /// </summary>
    public async Task<IReadOnlyList<Assessment>> BeforeTestingAsync(
        string patient,
        IEnumerable<Pathway> pathways,
        CancellationToken cancel
    )
    {
        await using var db = database.Open();
        var ids = await Survivors.FindAsync(db, [patient], cancel);
        var record = (await (await Cohort.FindAsync(db, ids, cancel)).LoadAsync(db, cancel)).Find(person =>
            person.Id == ids[0]
        );
        return record is null
            ? []
            :
            [
                .. pathways
                    .Select(pathway => Assessor.BeforeTesting(pathway, record, database.Now)?.Assessment)
                    .OfType<Assessment>(),
            ];
    }

    /// <summary>
    /// By resource key, why each of some people's diagnoses and reference results verifies nothing; null for one that
    /// does.
    /// </summary>
    public async Task<Dictionary<string, Problem?>> OutcomeUseAsync(
        PathwaySet pathways,
        IEnumerable<string> patients,
        CancellationToken cancel
    )
    {
        await using var db = database.Open();
        Dictionary<string, Problem?> causes = [];
        foreach (var some in patients.Chunk(1_000))
        {
            var cohort = await Cohort.FindAsync(db, some, cancel);
            foreach (
                var (key, cause) in (await cohort.LoadAsync(db, cancel)).SelectMany(record =>
                    OutcomeUse.Of(pathways, record)
                )
            )
            {
                causes[key] = cause;
            }
        }

        return causes;
    }

    public async Task<Assessment?> FindAsync(string id, CancellationToken cancel)
    {
        await using var db = database.Open();
        return (await ReadAsync(db, db.Episodes.Where(row => row.Id == id), cancel)).SingleOrDefault();
    }

    /// <summary>Newest episode first.</summary>
    public async Task<IReadOnlyList<Assessment>> WorklistAsync(WorklistFilter filter, CancellationToken cancel)
    {
        await using var db = database.Open();
        var rows = db.Episodes.Where(row => !row.IsWithdrawn);
        rows = filter.Decision is { } decision ? rows.Where(row => row.Decision == decision) : rows;
        rows = filter.From is { } from ? rows.Where(row => row.Start >= from) : rows;
        rows = filter.To is { } to ? rows.Where(row => row.Start <= to) : rows;
        rows = filter.Before is var (start, id)
            ? rows.Where(row => row.Start <= start && (row.Start < start || row.Id.CompareTo(id) < 0))
            : rows;

        // A query for each pathway walks the index; one for all would sort the table.
        List<Assessment> found = [];
        foreach (var pathway in filter.Pathways)
        {
            var page = rows.Where(row => row.Pathway == pathway)
                .OrderByDescending(row => row.Start)
                .ThenByDescending(row => row.Id)
                .Take(filter.Limit);
            found.AddRange(await ReadAsync(db, page, cancel));
        }

        return [.. Newest(found).Take(filter.Limit)];
    }

    /// <summary>Oldest revision first; null for an id that was never assessed.</summary>
    public async Task<AssessmentHistory?> HistoryAsync(string id, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await LostRevisions.ReadingAsync(database, db, () => HistoryAsync(db, id, cancel), cancel);
    }

    /// <summary>The latest revision of each of the episodes that is not withdrawn, unless it is lost.</summary>
    internal static async Task<List<LatestRevision>> LatestAsync(
        DxContext db,
        IQueryable<EpisodeRow> episodes,
        CancellationToken cancel
    )
    {
        var query =
            from episode in episodes
            where !episode.IsWithdrawn
            from revision in db
                .Revisions.Where(own => own.EpisodeId == episode.Id && own.Revision == episode.Revision)
                .DefaultIfEmpty()
            select new { episode, revision };
        var found = await query.ToListAsync(cancel);
        var packer = await AssessmentPacker.ForAsync(db, found.Select(pair => pair.episode.PathwayVersion), cancel);
        List<LatestRevision> readable = [];
        foreach (var pair in found)
        {
            if (pair.revision is null)
            {
                db.Notice(DamageRow.OfRevision(pair.episode.Id, pair.episode.Revision));
            }
            else if (db.Read(pair.revision, packer) is { } json)
            {
                readable.Add(new(pair.episode, json, db.Read(pair.episode)));
            }
        }

        return readable;
    }

    private static async Task<AssessmentHistory?> HistoryAsync(DxContext db, string id, CancellationToken cancel)
    {
        if (await db.Episodes.SingleOrDefaultAsync(row => row.Id == id, cancel) is not { } episode)
        {
            return null;
        }

        var revisions = await db
            .Revisions.Where(row => row.EpisodeId == id)
            .OrderBy(row => row.Revision)
            .ToListAsync(cancel);
        var keys = revisions.SelectMany(row => row.Keys()).Distinct().ToList();
        var versions = (await db.Versions.Where(row => keys.Contains(row.Key)).ToListAsync(cancel))
            .Select(db.Read)
            .Where(version => !version.IsDamaged)
            .ToDictionary(
                v => RevisionRow.NameOf(v.Key, v.Arrival),
                v => new UsedVersion(v.Source, v.Type, v.Id, v.Arrival, v.Stamp, v.Facts)
            );
        var packer = await AssessmentPacker.ForAsync(db, revisions.Select(row => row.PathwayVersion), cancel);
        var readable =
            from row in revisions
            let json = db.Read(row, packer)
            where json is not null
            select new AssessmentRevision(
                row.Revision,
                row.At.UtcDateTime,
                row.PathwayVersion,
                DxJson.Read<Assessment>(json),
                [.. row.Versions().Select(versions.GetValueOrDefault).OfType<UsedVersion>()]
            );
        return new(episode.IsWithdrawn, [.. readable]);
    }

    private static List<Assessment> Newest(IEnumerable<Assessment> assessments) =>
        [
            .. assessments
                .OrderByDescending(assessment => assessment.EpisodeStart)
                .ThenByDescending(assessment => assessment.Id, StringComparer.Ordinal),
        ];

    private async Task<List<Assessment>> ReadAsync(
        DxContext db,
        IQueryable<EpisodeRow> episodes,
        CancellationToken cancel
    )
    {
        var latest = await LostRevisions.ReadingAsync(database, db, () => LatestAsync(db, episodes, cancel), cancel);
        var warnings = await RecallWarnings.ReadAsync(
            db,
            catalog,
            latest.ConvertAll(found => found.Episode.Id),
            cancel
        );
        return latest.ConvertAll(found => warnings.On(WithOutcome(found)).Explained());
    }

    private static Assessment WithOutcome(LatestRevision found) =>
        DxJson.Read<Assessment>(found.Json) with
        {
            ReferenceStandard = found.Episode.Truth,
            Verification = found.Verification,
        };

    internal sealed record LatestRevision(EpisodeRow Episode, byte[] Json, EpisodeVerification? Verification);
}
