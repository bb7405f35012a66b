using DxDecision.Contracts;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using DxDecision.Storage.Model.Packing;
using DxDecision.Storage.Pathways;

namespace DxDecision.Storage.Batches;

/// <summary>
/// Assesses some people, and writes the difference from what is stored: episodes, revisions, tallies and events.
/// </summary>
internal sealed class EpisodeWriter(
    Transaction transaction,
    ActivePathways pathways,
    BatchChanges changes,
    List<EpisodeRow> theirEpisodes,
    List<ResultRow> theirResults
)
{
    private readonly Dictionary<string, EpisodeRow> storedEpisodes = theirEpisodes.ToDictionary(row => row.Id);
    private readonly ILookup<string, ResultRow> storedResults = theirResults.ToLookup(row => row.EpisodeId);

    private readonly List<PatientRow> patients = [];
    private readonly List<EpisodeRow> episodes = [];
    private readonly List<RevisionRow> revisions = [];
    private readonly List<ResultRow> results = [];
    private readonly List<string> withOutdatedResults = [];
    private readonly HashSet<string> restedOnNews = [];

    public async Task WriteAsync(List<Person> people, List<PatientRecord> records, PatientIndex index)
    {
        if (people.Count == 0)
        {
            return;
        }

        var versions = pathways.Set.All.Select(pathway => pathway.Version);
        var packer = await AssessmentPacker.ForAsync(transaction.Db, versions, transaction.Cancel);
        var reviser = new Reviser(packer, changes.LostRevisions, transaction.Now);
        var ids = people.Select(person => person.Id).ToHashSet();
        var assessed = records
            .FindAll(record => ids.Contains(record.Id))
            .Map(record => Assess(record, reviser))
            .SelectMany(own => own)
            .ToLookup(fresh => fresh.Row.Patient);
        var before = storedEpisodes.Values.Where(row => !row.IsWithdrawn).ToLookup(row => index.Resolve(row.Patient));
        await FindWhatRestedOnNewsAsync(people, before);
        var inConflict = records.Where(record => record.Identity.HasConflict).Select(record => record.Id).ToHashSet();
        var damaged = records.Where(record => record.Damaged.Count > 0).ToDictionary(record => record.Id);
        foreach (var person in people.OrderBy(person => person.Id, StringComparer.Ordinal))
        {
            List<FreshEpisode> own = [.. assessed[person.Id]];
            if (damaged.TryGetValue(person.Id, out var record))
            {
                var mayWait = before[person.Id].Where(row => row.Patient == person.Id && IsActive(row.Pathway));
                await new WaitingEpisodes(transaction, reviser, storedResults).KeepAsync(record, [.. mayWait], own);
            }

            var inherited = WithdrawVanished(person, [.. before[person.Id]], own);
            own.ForEach(fresh => Update(person, fresh, inherited));
            NoteNextVisit(person, own, inConflict.Contains(person.Id));
        }

        Save();
    }

    // A result that is withdrawn is no longer among those that its episode uses, so only the stored revision names it.
    // That matters only for someone who is owed a recompute, since any change to another whom news reaches is news.
    private async Task FindWhatRestedOnNewsAsync(List<Person> people, ILookup<string, EpisodeRow> before)
    {
        var owed = people.Where(person => !person.IsUpToDate && person.IsAmong(changes.LivePatients));
        var standing = owed.SelectMany(person => before[person.Id]).Select(row => row.Id);
        var stored = transaction.Db.Ask<RevisionRow>(nameof(RevisionRow.EpisodeId), standing);
        foreach (var revision in await stored.RowsAsync(transaction.Cancel))
        {
            var isLatest = revision.Revision == storedEpisodes[revision.EpisodeId].Revision;
            if (isLatest && revision.Keys().Any(changes.LiveResources.Contains))
            {
                restedOnNews.Add(revision.EpisodeId);
            }
        }
    }

    private bool IsActive(string pathway) => pathways.Set.Find(pathway) is not null;

    private List<FreshEpisode> Assess(PatientRecord record, Reviser reviser) =>
        [
            .. from episode in Assessor.Assess(pathways.Set, record, transaction.Now)
            let stored = storedEpisodes.GetValueOrDefault(episode.Assessment.Id)
            select reviser.Assessed(episode, stored),
        ];

    // An earlier result or a merge gives an episode a new id, and subscribers are told which one took over.
    // Gives the decision that each such heir takes over.
    private Dictionary<string, Decision> WithdrawVanished(
        Person person,
        List<EpisodeRow> before,
        List<FreshEpisode> now
    )
    {
        var standing = now.Select(fresh => fresh.Row.Id).ToHashSet();
        Dictionary<string, Decision> inherited = [];
        foreach (var gone in before.Where(row => !standing.Contains(row.Id)).OrderBy(row => row.Start))
        {
            var place = now.FindIndex(fresh => fresh.Overlaps(gone));
            var heir = place < 0 ? null : now[place].Row;
            if (heir is not null)
            {
                inherited[heir.Id] = gone.Decision;
                var isOlder = gone.KnownSince is null || gone.KnownSince <= heir.KnownSince;
                now[place] = now[place] with { Row = isOlder ? heir.After(gone) : heir };
            }

            var isBackfill = IsBackfill(person, gone, used: []);
            episodes.Add(gone with { IsWithdrawn = true, ReplacedBy = heir?.Id, AssessedAt = transaction.Now });
            ReplaceResults(gone.Id, [], isBackfill);
            var withdrawal = Event(EventTypes.AssessmentWithdrawn, gone, gone.Decision, isBackfill);
            transaction.Events.Add(withdrawal with { ReplacedBy = heir?.Id });
        }

        return inherited;
    }

    private void Update(Person person, FreshEpisode fresh, Dictionary<string, Decision> inherited)
    {
        var row = fresh.Row;
        var old = storedEpisodes.GetValueOrDefault(row.Id);
        if (old is null || row != old with { AssessedAt = row.AssessedAt })
        {
            episodes.Add(row);
        }

        var isBackfill = IsBackfill(person, row, fresh.Used);
        ReplaceResults(row.Id, fresh.Results, isBackfill);
        if (fresh.Revision is { } revision)
        {
            revisions.Add(revision);
        }

        if (row.Revision == old?.Revision)
        {
            return;
        }

        var update = Event(EventTypes.AssessmentUpdated, row, PreviousDecision(row.Id, inherited), isBackfill);
        transaction.Events.Add(update);

        // Nobody can take the sample once the episode is over, and nobody needs to once the outcome is known.
        if (fresh.IsOverdue && row.End >= transaction.Now && row.Truth == Truth.Unverified)
        {
            transaction.Events.Add(update with { Type = EventTypes.AssessmentOverdue });
        }
    }

    private Decision? PreviousDecision(string episode, Dictionary<string, Decision> inherited)
    {
        if (storedEpisodes.GetValueOrDefault(episode) is { IsWithdrawn: false } old)
        {
            return old.Decision;
        }

        return inherited.TryGetValue(episode, out var decision) ? decision : null;
    }

    // Backfill pages nobody, so a change is backfill only when nothing about it is news.
    private bool IsBackfill(Person person, EpisodeRow episode, IEnumerable<FactOrigin> used)
    {
        var restsOnNews = used.Any(origin => changes.LiveResources.Contains(origin.Key));
        if (restsOnNews || restedOnNews.Contains(episode.Id))
        {
            return false;
        }

        var assessedUnder = person.Rows.Min(row => row.Generation);
        if (assessedUnder == PatientRow.Imported)
        {
            return true;
        }

        // A new pathway version is news for an episode that is still open.
        if (assessedUnder < pathways.Generation)
        {
            return episode.End < transaction.Now;
        }

        return changes.HasHistory && !person.IsAmong(changes.LivePatients);
    }

    private void ReplaceResults(string episode, List<ResultRow> now, bool isBackfill)
    {
        var old = storedResults[episode].ToList();
        if (old.Count == now.Count && (old.SequenceEqual(now) || old.ToHashSet().SetEquals(now)))
        {
            return;
        }

        old.ForEach(row => transaction.Tallies.Add(row, -1));
        now.ForEach(row => transaction.Tallies.Add(row, +1));
        var differing = old.Except(now).Concat(now.Except(old));
        foreach (var row in differing.Where(row => row.IsTallied))
        {
            transaction.MarkChanged(new(row.Pathway, row.Test), Series.Outcomes, row.Time, isLive: !isBackfill);
        }

        results.AddRange(now);
        if (old.Count > 0)
        {
            withOutdatedResults.Add(episode);
        }
    }

    // The sweep comes back when time alone will change an episode.
    private void NoteNextVisit(Person person, List<FreshEpisode> own, bool hasConflict)
    {
        var changesAt = own.Min(fresh => fresh.ChangesAt);
        DateTimeOffset? due = changesAt is null ? null : StoredTime.Of(changesAt.Value).AddMicroseconds(1);
        var wanted = person.Ids.Select(id => new PatientRow(id, pathways.Generation, due)
        {
            HasConflict = hasConflict && id == person.Id,
        });
        patients.AddRange(wanted.Except(person.Rows));
    }

    private void Save()
    {
        transaction.Delete<ResultRow>(nameof(ResultRow.EpisodeId), withOutdatedResults);
        transaction.Write(patients, OnConflict.Replace);

        // Rows that come in order of time fill the pages of the indexes on time, instead of splitting them in half.
        transaction.Write(episodes.OrderBy(row => row.Start), OnConflict.Replace);
        transaction.Write(revisions);
        transaction.Write(results.OrderBy(row => row.Time));
    }

    private EventRow Event(string type, EpisodeRow episode, Decision? previous, bool isBackfill) =>
        new()
        {
            Type = type,
            Time = transaction.Now,
            Pathway = episode.Pathway,
            Subject = episode.Id,
            Revision = episode.Revision,
            Patient = episode.Patient,
            Decision = episode.Decision,
            PreviousDecision = previous,
            IsBackfill = isBackfill,
        };
}
