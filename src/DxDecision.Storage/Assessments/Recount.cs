using System.Text;
using DxDecision.Core;
using DxDecision.Core.Assessments;
using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Mending;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Assessments;

/// <param name="Pending">People whom the sweep has yet to reassess. Their stored results are taken as they are.</param>
/// <param name="Differences">Damaged rows among them.</param>
/// <param name="Examples">The first differences. They name rows, hashes and strata, never a patient.</param>
public sealed record RecountReport(
    long Resources,
    long Episodes,
    long Tallies,
    long Pending,
    long Differences,
    IReadOnlyList<string> Examples
);

/// <summary>
/// Derives everything again from the stored versions, in one snapshot, and compares it with what is stored. It also
/// reads every row that is packed or holds JSON.
/// </summary>
public sealed class Recount
{
    private const int MaxExamples = 20;
    private const int MaxNamed = 1_000;
    private readonly List<string> examples = [];
    private readonly TallyDelta tallies = new();
    private readonly DxContext db;
    private readonly CancellationToken cancel;
    private long resources;
    private long episodes;
    private long results;
    private long measurements;
    private long pending;
    private long differences;

    private Recount(DxContext db, CancellationToken cancel)
    {
        this.db = db;
        this.cancel = cancel;
    }

    public static Task<RecountReport> RunAsync(Database database, CancellationToken cancel) =>
        database.SnapshotAsync(
            async db =>
            {
                var pathways = await new PathwayCatalog(database).CurrentAsync(db, cancel);
                return await new Recount(db, cancel).RunAsync(pathways, database.Now);
            },
            cancel
        );

    private async Task<RecountReport> RunAsync(ActivePathways pathways, DateTimeOffset now)
    {
        await CheckResourcesAsync();
        foreach (var kind in Enum.GetValues<DamageKind>().Except([DamageKind.Fact]))
        {
            await new Inspection(db, key: null, cancel).ReadAsync(kind);
        }

        await foreach (var cohort in Census.CohortsAsync(db, cancel))
        {
            await CheckPeopleAsync(cohort, pathways, now);
        }

        Expect(
            !await db.Versions.AnyAsync(
                row =>
                    row.Traits.HasFlag(VersionTraits.Current)
                    && row.Traits < VersionTraits.Dormant
                    && row.Patient != null
                    && !db.Patients.Any(p => p.Id == row.Patient),
                cancel
            ),
            "Some facts belong to no known patient."
        );
        Expect(
            await db.Episodes.LongCountAsync(row => !row.IsWithdrawn, cancel) == episodes,
            "The number of stored assessments differs."
        );
        Expect(await db.Results.LongCountAsync(cancel) == results, "The number of stored results differs.");

        Expect(
            await db.Measurements.LongCountAsync(cancel) == measurements,
            "Some measurements belong to no known patient."
        );

        var expected = tallies.Rows().ToHashSet();
        var count = expected.Count;
        await foreach (var row in db.Tallies.AsAsyncEnumerable().WithCancellation(cancel))
        {
            Expect(
                row.ToCounts() == default || expected.Remove(row),
                $"A stored tally differs from the recount: {Describe(row)}."
            );
        }

        expected
            .ToList()
            .ForEach(row => Expect(false, $"The recount gives a tally that is not stored: {Describe(row)}."));
        var damage = await DamageAsync();
        return new(
            resources,
            episodes,
            count,
            pending,
            differences + damage.Count,
            [.. damage.Take(MaxNamed), .. examples]
        );
    }

    // Besides what could not be read just now, the failures that only the running service can find.
    private async Task<List<string>> DamageAsync()
    {
        var stuck = (await Inspection.StuckPatientsAsync(db, cancel)).Values.Select(DamageRow.OfPatient);
        var failing = await db.Damage.Where(row => row.Kind == DamageKind.Assay).ToListAsync(cancel);
        var all = db.Noticed.Values.Concat(stuck).Concat(failing).OrderBy(row => row.Kind);
        return
        [
            .. all.ThenBy(row => row.Name, StringComparer.Ordinal)
                .Select(row => $"{row.Name}: {Remedies.Of(row.Kind)}"),
        ];
    }

    private static string Describe(TallyRow row)
    {
        var day = row.Day == TallyRow.AllDays ? "all days" : $"{DateOnly.FromDayNumber(row.Day):O}";
        return $"{row.Pathway}/{row.Test}, {day}, lot '{row.Lot}', {DxJson.Write(row.ToCounts())}";
    }

    private async Task CheckResourcesAsync()
    {
        var links = 0L;
        await foreach (var keys in Census.PagesAsync(db.Versions.Select(row => row.Key).Distinct(), cancel))
        {
            var rows = await db
                .Versions.Where(row => keys.Contains(row.Key))
                .OrderBy(row => row.Arrival)
                .ToListAsync(cancel);
            var versions = await StoredVersions.ReadAsync(db, rows, cancel);
            List<LinkRow> stated = [];
            foreach (var resource in rows.Zip(versions).GroupBy(pair => pair.First.Key))
            {
                resources++;
                var history = new ResourceHistory(resource.Select(pair => pair.Second));
                stated.AddRange(LinkRow.Of(history.Standing));
                if (history.Damaged.Count == 0)
                {
                    CheckResource([.. resource.Select(pair => pair.First)], history);
                }
            }

            var ids = stated.ConvertAll(link => link.Id);
            Expect(
                stated.ToHashSet().SetEquals(await db.Links.Where(link => ids.Contains(link.Id)).ToListAsync(cancel)),
                "A patient link is missing or wrong."
            );
            links += stated.Count;
        }

        Expect(await db.Links.LongCountAsync(cancel) == links, "The number of stored patient links differs.");
    }

    private void CheckResource(List<VersionRow> rows, ResourceHistory history)
    {
        var marked = rows.Where(row => row.IsCurrent).Select(row => (row.Arrival, row.HasOriginal));
        Expect(
            marked.SequenceEqual([(history.Current!.Arrival, history.HasOriginal)]),
            $"Resource {rows[0].Key} has the wrong current version."
        );
        Expect(
            rows.Zip(history.Versions).All(pair => pair.First.Describes(pair.Second)),
            $"Resource {rows[0].Key} is indexed wrongly."
        );
    }

    private async Task CheckPeopleAsync(Cohort cohort, ActivePathways pathways, DateTimeOffset now)
    {
        var stored = await StoredState.LoadAsync(db, cohort, cancel);
        var owed = stored
            .Patients.Where(row => row.Generation < pathways.Generation || row.DueAt <= now)
            .Select(row => cohort.Index.Resolve(row.Id))
            .ToHashSet();
        pending += owed.Count;

        // Someone with a damaged fact waits for it, and is named by its row.
        var everyone = await cohort.LoadAsync(db, cancel);
        owed.UnionWith(everyone.Where(record => record.Damaged.Count > 0).Select(record => record.Id));
        foreach (
            var row in stored.Episodes.Values.Where(row =>
                !row.IsWithdrawn && owed.Contains(cohort.Index.Resolve(row.Patient))
            )
        )
        {
            Count(stored.Results[row.Id]);
        }

        var ids = stored.Episodes.Keys.ToList();
        var revisions = await AssessmentQueries.LatestAsync(db, db.Episodes.Where(row => ids.Contains(row.Id)), cancel);
        var latest = revisions.ToDictionary(found => found.Episode.Id, found => Encoding.UTF8.GetString(found.Json));
        var lost = LostRevisions.NoticedBy(db).ToHashSet();
        var records = everyone.FindAll(record => !owed.Contains(record.Id));
        CheckMeasurements(
            pathways,
            records,
            stored.Measurements.FindAll(row => !owed.Contains(cohort.Index.Resolve(row.Patient)))
        );
        measurements += stored.Measurements.Count;
        await CheckSettledAsync(pathways, cohort, owed);
        foreach (var episode in records.SelectMany(record => Assessor.Assess(pathways.Set, record, now)))
        {
            var id = episode.Assessment.Id;
            var rows = ResultRow.Of(episode).ToHashSet();
            Count(rows);
            var row = stored.Episodes.GetValueOrDefault(id);
            var isUndescribed = row is not null && Reviser.IsUndescribed(row, episode.Assessment);
            var assessment = isUndescribed ? episode.Assessment.Undescribed() : episode.Assessment;
            var isAsStored =
                row is not null
                && row
                    == EpisodeRow
                        .Of(episode, StableId.Of(DxJson.Write(assessment)), row.Revision, row.AssessedAt)
                        .After(row)
                && latest.GetValueOrDefault(id) == DxJson.Write(assessment with { Revision = row.Revision })
                && rows.SetEquals(stored.Results[id]);
            Expect(
                isAsStored || lost.Contains(id),
                $"Assessment {id} is missing, or differs from what the facts give."
            );
        }
    }

    // A version that is wrongly taken for settled would be left out of its patient's next assessment.
    private async Task CheckSettledAsync(ActivePathways pathways, Cohort cohort, HashSet<string> owed)
    {
        var upToDate = cohort.Ids.Where(id => !owed.Contains(cohort.Index.Resolve(id)));
        var rows = await db.Ask<VersionRow>(
                nameof(VersionRow.Patient),
                upToDate,
                $"{VersionRow.Current} AND {VersionRow.Awake}"
            )
            .RowsAsync(cancel);
        var people = rows.GroupBy(row => cohort.Index.Resolve(row.Patient!));
        foreach (var person in people.Where(own => own.Any(row => row.IsSettled)))
        {
            var settled = SettledResults.Of(pathways.Set, [.. person.Select(row => row.ToVersion())]);
            foreach (var row in person.Where(row => row.IsSettled))
            {
                Expect(settled.Contains(row.Key), $"Resource {row.Key} is taken for settled, but is not.");
            }
        }
    }

    private void CheckMeasurements(ActivePathways pathways, List<PatientRecord> records, List<MeasurementRow> stored)
    {
        var differing = records
            .SelectMany(record => MeasurementWriter.RowsOf(pathways.Set, record), (_, measurement) => measurement.Row)
            .ToHashSet();
        differing.SymmetricExceptWith(stored);
        differing.UnionWith(MeasurementWriter.Twins(stored));
        foreach (var id in differing.Select(row => row.Id).Distinct())
        {
            Expect(false, $"Measurement {id:x} is missing, is stored twice, or differs from what the facts give.");
        }
    }

    private void Count(IEnumerable<ResultRow> episode)
    {
        episodes++;
        foreach (var row in episode)
        {
            results++;
            tallies.Add(row, +1);
        }
    }

    private void Expect(bool holds, string otherwise)
    {
        if (!holds && ++differences <= MaxExamples)
        {
            examples.Add(otherwise);
        }
    }
}
