using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;

namespace DxDecision.Storage.Batches;

/// <summary>
/// Brings a locked cohort's measurements and assessments into line with its facts. It reads a person's whole record,
/// unless the batch has only added to it: then the <see cref="SettledResults"/> and the stored measurements stay
/// unread.
/// </summary>
internal sealed class Reassessment(
    Transaction transaction,
    ActivePathways pathways,
    BatchChanges changes,
    Cohort cohort
)
{
    private readonly DxContext db = transaction.Db;
    private readonly CancellationToken cancel = transaction.Cancel;

    /// <param name="asked">What was asked for under the locks already, if it proves to be for the right people.</param>
    /// <param name="inspect">Is shown each person's record, which spares the caller loading it again.</param>
    public static async Task RunAsync(
        Transaction transaction,
        ActivePathways pathways,
        Cohort cohort,
        BatchChanges changes,
        FirstLookups? asked = null,
        Action<PatientRecord>? inspect = null
    )
    {
        foreach (var part in cohort.Parts())
        {
            var lookups = asked?.AreFor(part) == true ? asked : new(transaction.Db, part.Ids);
            var records = await new Reassessment(transaction, pathways, changes, part).RunAsync(lookups);
            if (inspect is not null)
            {
                records.ForEach(inspect);
            }
        }
    }

    private async Task<List<PatientRecord>> RunAsync(FirstLookups first)
    {
        var people = PeopleOf(await first.Patients.RowsAsync(cancel));
        var episodes = await first.Episodes.RowsAsync(cancel);
        var unsettled = await first.Unsettled.RowsAsync(cancel);
        AddVersions(people, unsettled);
        AddAdditions(people);

        var readWhole = people.Values.Where(person => !IsOnlyAddedTo(person)).ToList();

        // Even a change that is only watched may replace a result that a pathway reads, or bring one back.
        var toAssess = readWhole.Union(people.Values.Where(AdditionsNeedAssessment)).ToDictionary(person => person.Id);
        var theirEpisodes = episodes.FindAll(row => toAssess.ContainsKey(cohort.Index.Resolve(row.Patient)));

        first.AskForWholeRecords([.. readWhole.SelectMany(person => person.Ids)]);
        var results = db.Ask<ResultRow>(nameof(ResultRow.EpisodeId), theirEpisodes.Select(row => row.Id));
        var settled = await first.Settled.RowsAsync(cancel);
        AddVersions(people, settled);
        MendSettledFlags(readWhole, [.. unsettled, .. settled]);

        List<RecordVersion> current = [.. people.Values.SelectMany(person => person.Versions)];
        var superseded = unsettled.FindAll(row => !row.IsCurrent);
        var records = await RecordLoader.LoadAsync(db, cohort, current, superseded, first.Carriers, cancel);
        await WriteMeasurementsAsync(records, readWhole, await first.Measurements.RowsAsync(cancel));

        var writer = new EpisodeWriter(transaction, pathways, changes, theirEpisodes, await results.RowsAsync(cancel));
        await writer.WriteAsync([.. toAssess.Values], records, cohort.Index);
        return records;
    }

    private Dictionary<string, Person> PeopleOf(List<PatientRow> patients)
    {
        bool IsUpToDate(PatientRow row)
        {
            var isDue = row.DueAt <= transaction.Now;
            return row.Generation == pathways.Generation && !isDue;
        }

        return patients
            .GroupBy(row => cohort.Index.Resolve(row.Id))
            .ToDictionary(
                rows => rows.Key,
                rows => new Person(rows.Key, [.. rows]) { IsUpToDate = rows.All(IsUpToDate) }
            );
    }

    // The batch's additions are at hand, and need not be unpacked again.
    private void AddVersions(Dictionary<string, Person> people, List<VersionRow> rows)
    {
        var older = rows.FindAll(row => row.IsCurrent && !changes.Additions.ContainsKey(row.Key));
        foreach (var entry in older.Map(row => new RecordVersion(db.Read(row), row.HasOriginal)))
        {
            people[cohort.Index.Resolve(entry.Version.Patient!)].Versions.Add(entry);
        }
    }

    private void AddAdditions(Dictionary<string, Person> people)
    {
        foreach (var version in changes.Additions.Values)
        {
            if (version.Patient is { } id && people.TryGetValue(cohort.Index.Resolve(id), out var person))
            {
                person.Versions.Add(new(version, new ResourceHistory([version]).HasOriginal));
            }
        }
    }

    private bool IsOnlyAddedTo(Person person)
    {
        var isAddedTo = person.Versions.Exists(entry => changes.Additions.ContainsKey(entry.Version.Key));
        if (!isAddedTo || !person.IsUpToDate || person.IsAmong(changes.Revised))
        {
            return false;
        }

        return !SettledResults.Entangled(pathways.Set, person.Current).Any(changes.Additions.ContainsKey);
    }

    private bool AdditionsNeedAssessment(Person person)
    {
        var isOnlyWatched = person.IsAmong(changes.OnlyWatched) && !person.IsAmong(changes.ToAssess);
        if (!isOnlyWatched)
        {
            return true;
        }

        // A change to another carrier of an identifier may begin or end the warning that it is shared.
        var links = person.Current.SelectMany(Population.LinksOf);
        return links.Any(link => changes.ToAssess.Contains(link.From));
    }

    private void MendSettledFlags(List<Person> readWhole, List<VersionRow> rows)
    {
        var byPerson = rows.Where(row => row.IsCurrent).ToLookup(row => cohort.Index.Resolve(row.Patient!));
        List<VersionRow> mended = [];
        foreach (var person in readWhole)
        {
            var settled = SettledResults.Of(pathways.Set, person.Current);
            var wrong = byPerson[person.Id].Where(row => row.IsSettled != settled.Contains(row.Key));
            mended.AddRange(wrong.Select(row => row.WithSettled(!row.IsSettled)));
        }

        transaction.Write(mended.OrderBy(row => row.Key, StringComparer.Ordinal), OnConflict.Replace);
    }

    private Task WriteMeasurementsAsync(
        List<PatientRecord> records,
        List<Person> readWhole,
        List<MeasurementRow> stored
    )
    {
        var isWhole = readWhole.Select(person => person.Id).ToHashSet();
        var writer = new MeasurementWriter(transaction, pathways.Set, changes.LiveResources);
        writer.Add(records.FindAll(record => !isWhole.Contains(record.Id)), changes.Additions);

        var live = readWhole.Where(person => person.IsUpToDate && person.IsAmong(changes.LivePatients));
        return writer.ReplaceAsync(
            records.FindAll(record => isWhole.Contains(record.Id)),
            stored,
            [.. live.Select(person => person.Id)]
        );
    }
}
