using DxDecision.Contracts;
using DxDecision.Core;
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
    private readonly List<NewRevision> revisions = [];
    private readonly List<ResultRow> results = [];
    private readonly List<string> withOutdatedResults = [];
    private readonly HashSet<string> restedOnNews = [];

    public async Task WriteAsync(List<Person> people, List<PatientRecord> records, PatientIndex index)
    {
        var ids = people.Select(person => person.Id).ToHashSet();
        var assessed = records
            .FindAll(record => ids.Contains(record.Id))
            .Map(Assess)
            .SelectMany(own => own)
            .ToLookup(fresh => fresh.Assessment.Patient);
        var before = storedEpisodes.Values.Where(row => !row.IsWithdrawn).ToLookup(row => index.Resolve(row.Patient));
        await FindWhatRestedOnNewsAsync(people, before);
        foreach (var person in people.OrderBy(person => person.Id, StringComparer.Ordinal))
        {
            List<FreshEpisode> own = [.. assessed[person.Id]];
            var inherited = WithdrawVanished(person, [.. before[person.Id]], own);
            own.ForEach(fresh => Update(person, fresh, inherited));
            NoteNextVisit(person, own);
        }

        await SaveAsync();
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
            var keys = revision.Facts.Split(' ').Select(version => version.Split('/')[0]);
            if (isLatest && keys.Any(changes.LiveResources.Contains))
            {
                restedOnNews.Add(revision.EpisodeId);
            }
        }
    }

    private List<FreshEpisode> Assess(PatientRecord record) =>
        [
            .. from episode in Assessor.Assess(pathways.Set, record, transaction.Now)
            let json = DxJson.Write(episode.Assessment)
            select new FreshEpisode(episode, json, StableId.Of(json)),
        ];

    // An earlier result or a merge gives an episode a new id, and subscribers are told which one took over.
    // Gives the decision that each such heir takes over.
    private Dictionary<string, Decision> WithdrawVanished(
        Person person,
        List<EpisodeRow> before,
        List<FreshEpisode> now
    )
    {
        var standing = now.Select(fresh => fresh.Assessment.Id).ToHashSet();
        var byPathway = now.Select(fresh => fresh.Assessment).ToLookup(assessment => assessment.Pathway);
        Dictionary<string, Decision> inherited = [];
        foreach (var gone in before.Where(row => !standing.Contains(row.Id)).OrderBy(row => row.Start))
        {
            var heir = byPathway[gone.Pathway]
                .FirstOrDefault(other => other.EpisodeStart <= gone.End && gone.Start <= other.EpisodeEnd);
            if (heir is not null)
            {
                inherited[heir.Id] = gone.Decision;
            }

            var isBackfill = IsBackfill(person, gone, used: []);
            episodes.Add(gone with { IsWithdrawn = true, AssessedAt = transaction.Now });
            ReplaceResults(gone.Id, [], isBackfill);
            var withdrawal = Event(EventTypes.AssessmentWithdrawn, gone, gone.Decision, isBackfill);
            transaction.Events.Add(withdrawal with { ReplacedBy = heir?.Id });
        }

        return inherited;
    }

    private void Update(Person person, FreshEpisode fresh, Dictionary<string, Decision> inherited)
    {
        var old = storedEpisodes.GetValueOrDefault(fresh.Assessment.Id);
        var isRevised = old is null || old.IsWithdrawn || old.Hash != fresh.Hash;
        var revision = (old?.Revision ?? 0) + (isRevised ? 1 : 0);
        var row = EpisodeRow.Of(fresh.Episode, fresh.Hash, revision, transaction.Now);
        if (old is null || row != old with { AssessedAt = row.AssessedAt })
        {
            episodes.Add(row);
        }

        var isBackfill = IsBackfill(person, row, fresh.Episode.Used);
        ReplaceResults(row.Id, [.. ResultRow.Of(fresh.Episode)], isBackfill);
        if (isRevised)
        {
            revisions.Add(new(fresh, revision));
            transaction.Events.Add(
                Event(EventTypes.AssessmentUpdated, row, PreviousDecision(row.Id, inherited), isBackfill)
            );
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
        if (old.Count == now.Count && old.TrueForAll(now.Contains))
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
    private void NoteNextVisit(Person person, List<FreshEpisode> own)
    {
        var changesAt = own.Min(fresh => fresh.Episode.ChangesAt);
        DateTimeOffset? due = changesAt is null ? null : StoredTime.Of(changesAt.Value).AddMicroseconds(1);
        var wanted = person.Ids.Select(id => new PatientRow(id, pathways.Generation, due));
        patients.AddRange(wanted.Except(person.Rows));
    }

    private async Task SaveAsync()
    {
        var versions = revisions.Select(revision => revision.Fresh.Assessment.PathwayVersion);
        var packer = await AssessmentPacker.ForAsync(transaction.Db, versions, transaction.Cancel);
        transaction.Delete<ResultRow>(nameof(ResultRow.EpisodeId), withOutdatedResults);
        transaction.Write(patients, OnConflict.Replace);

        // Rows that come in order of time fill the pages of the indexes on time, instead of splitting them in half.
        transaction.Write(episodes.OrderBy(row => row.Start), OnConflict.Replace);
        transaction.Write(revisions.Map(revision => RowOf(revision, packer)));
        transaction.Write(results.OrderBy(row => row.Time));
    }

    private RevisionRow RowOf(NewRevision revision, AssessmentPacker packer)
    {
        var (fresh, number) = revision;
        var assessment = fresh.Assessment;
        var json = number == assessment.Revision ? fresh.Json : DxJson.Write(assessment with { Revision = number });
        var facts = string.Join(' ', fresh.Episode.Used.Select(origin => $"{origin.Key}/{origin.Arrival}"));
        var content = packer.Pack(assessment.Id, assessment.PathwayVersion, json);
        return new(assessment.Id, number, assessment.PathwayVersion, transaction.Now, content, facts);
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

    /// <param name="Json">Of the assessment as revision 1, which is what <paramref name="Hash"/> is a hash of.</param>
    private sealed record FreshEpisode(AssessedEpisode Episode, string Json, string Hash)
    {
        public Assessment Assessment => Episode.Assessment;
    }

    private sealed record NewRevision(FreshEpisode Fresh, int Number);
}
