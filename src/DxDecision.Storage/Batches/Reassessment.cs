using DxDecision.Contracts;
using DxDecision.Core;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Providers;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Batches;

/// <summary>Why a locked cohort is being assessed again, which decides whose events are live and whose are backfill.</summary>
/// <param name="Patients">Those whom live facts have just touched.</param>
/// <param name="Resources">The keys of those facts.</param>
/// <param name="BatchHasHistory">Whoever else is in the cohort was touched by backfill.</param>
internal sealed record LiveChanges(HashSet<string> Patients, HashSet<string> Resources, bool BatchHasHistory = false)
{
    public static LiveChanges None => new([], []);

    /// <summary>The patients whom the batch touched only with facts that no assessment can depend on.</summary>
    public HashSet<string> OnlyWatched { get; init; } = [];

    /// <summary>The patients whom it touched with other facts.</summary>
    public HashSet<string> ToAssess { get; init; } = [];
}

/// <summary>Runs the assessment function on a locked cohort, and writes the difference from what is stored.</summary>
internal sealed class Reassessment(Transaction transaction, ActivePathways pathways, LiveChanges live)
{
    private readonly List<EpisodeRow> episodes = [];
    private readonly List<RevisionRow> revisions = [];
    private readonly List<ResultRow> results = [];
    private readonly List<string> outdatedResults = [];

    /// <param name="inspect">Is shown each person's record, which spares the caller loading it again.</param>
    public static async Task RunAsync(
        Transaction transaction,
        ActivePathways pathways,
        Cohort cohort,
        LiveChanges live,
        Action<PatientRecord>? inspect = null
    )
    {
        foreach (var part in cohort.Parts())
        {
            var records = await part.LoadAsync(transaction.Db, transaction.Cancel);
            await new Reassessment(transaction, pathways, live).RunAsync(part, records);
            if (inspect is not null)
            {
                records.ForEach(inspect);
            }
        }
    }

    private async Task RunAsync(Cohort cohort, List<PatientRecord> records)
    {
        var stored = await StoredState.LoadAsync(transaction.Db, cohort, transaction.Cancel);
        var before = stored
            .Episodes.Values.Where(row => !row.IsWithdrawn)
            .ToLookup(row => cohort.Index.Resolve(row.Patient));
        var people = stored
            .Patients.GroupBy(row => cohort.Index.Resolve(row.Id))
            .OrderBy(person => person.Key, StringComparer.Ordinal)
            .ToList();
        var measurements = new MeasurementWriter(transaction, pathways.Set, live.Resources);
        await measurements.WriteAsync(
            records,
            stored.Measurements,
            [.. people.Where(IsLiveAndCurrent).Select(person => person.Key)]
        );

        var relinked = records.Where(CarriesTouchedIdentifier).Select(record => record.Id).ToHashSet();
        people.RemoveAll(person => NeedsNoAssessment(person) && !relinked.Contains(person.Key));
        var toAssess = people.Select(person => person.Key).ToHashSet();
        var byPatient = records
            .FindAll(record => toAssess.Contains(record.Id))
            .Map(Assess)
            .SelectMany(own => own)
            .ToLookup(written => written.Episode.Assessment.Patient);
        List<PatientRow> patients = [];
        foreach (var person in people)
        {
            var assessed = byPatient[person.Key].ToList();
            Compare([.. person], assessed, [.. before[person.Key]], stored);
            var due = assessed.Min(written => written.Episode.ChangesAt) is { } at
                ? Database.Storable(at).AddMicroseconds(1)
                : (DateTimeOffset?)null;
            patients.AddRange(
                person
                    .Where(row => (row.Generation, row.DueAt) != (pathways.Generation, due))
                    .Select(row => new PatientRow(row.Id, pathways.Generation, due))
            );
        }

        if (outdatedResults.Count > 0)
        {
            await transaction
                .Db.Results.Where(row => outdatedResults.Contains(row.EpisodeId))
                .ExecuteDeleteAsync(transaction.Cancel);
        }

        await transaction.WriteAsync(patients, OnConflict.Replace);
        await transaction.WriteAsync(episodes, OnConflict.Replace);
        await transaction.WriteAsync(revisions);
        await transaction.WriteAsync(results);
    }

    private bool IsCurrent(PatientRow patient) =>
        patient.Generation == pathways.Generation && !(patient.DueAt <= transaction.Now);

    private bool IsLiveAndCurrent(IGrouping<string, PatientRow> person) =>
        person.All(IsCurrent) && person.Any(row => live.Patients.Contains(row.Id));

    private bool NeedsNoAssessment(IGrouping<string, PatientRow> person) =>
        person.All(row => IsCurrent(row) && !live.ToAssess.Contains(row.Id))
        && person.Any(row => live.OnlyWatched.Contains(row.Id));

    private bool CarriesTouchedIdentifier(PatientRecord record) =>
        record.Demographics.SelectMany(patient => patient.Links).Any(link => live.ToAssess.Contains(link.From));

    private List<Written> Assess(PatientRecord record) =>
        [
            .. from episode in Assessor.Assess(pathways.Set, record, transaction.Now)
            let json = DxJson.Write(episode.Assessment)
            select new Written(episode, json, StableId.Of(json)),
        ];

    private void Compare(List<PatientRow> person, List<Written> assessed, List<EpisodeRow> before, StoredState stored)
    {
        var isTouched = person.Exists(row => live.Patients.Contains(row.Id));
        var oldest = person.Min(row => row.Generation);
        bool IsBackfill(DateTimeOffset end, IEnumerable<FactOrigin> used) =>
            !used.Any(origin => live.Resources.Contains(origin.Key))
            && (
                oldest == PatientRow.Imported
                || (oldest < pathways.Generation ? end < transaction.Now : !isTouched && live.BatchHasHistory)
            );

        // An earlier result or a merge gives an episode a new id; subscribers are told which one took over.
        var current = assessed.Select(written => written.Episode.Assessment.Id).ToHashSet();
        var heirs = assessed.Select(written => written.Episode.Assessment).ToLookup(assessment => assessment.Pathway);
        Dictionary<string, Decision> inherited = [];
        foreach (var gone in before.Where(row => !current.Contains(row.Id)).OrderBy(row => row.Start))
        {
            var heir = heirs[gone.Pathway]
                .FirstOrDefault(other => other.EpisodeStart <= gone.End && gone.Start <= other.EpisodeEnd);
            inherited[heir?.Id ?? ""] = gone.Decision;
            episodes.Add(gone with { IsWithdrawn = true, AssessedAt = transaction.Now });
            Replace(gone.Id, stored, [], IsBackfill(gone.End, []));
            transaction.Events.Add(
                Event(EventTypes.AssessmentWithdrawn, gone, gone.Decision, IsBackfill(gone.End, [])) with
                {
                    ReplacedBy = heir?.Id,
                }
            );
        }

        foreach (var (episode, json, hash) in assessed)
        {
            var (assessment, old) = (episode.Assessment, stored.Episodes.GetValueOrDefault(episode.Assessment.Id));
            var isRevised = old is null || old.IsWithdrawn || old.Hash != hash;
            var row = EpisodeRow.Of(episode, hash, (old?.Revision ?? 0) + (isRevised ? 1 : 0), transaction.Now);
            if (old is null || row != old with { AssessedAt = row.AssessedAt })
            {
                episodes.Add(row);
            }

            Replace(row.Id, stored, [.. ResultRow.Of(episode)], IsBackfill(row.End, episode.Used));
            if (isRevised)
            {
                var facts = string.Join(' ', episode.Used.Select(origin => $"{origin.Key}/{origin.Arrival}"));
                var numbered =
                    row.Revision == assessment.Revision
                        ? json
                        : DxJson.Write(assessment with { Revision = row.Revision });
                revisions.Add(new(row.Id, row.Revision, row.PathwayVersion, transaction.Now, numbered, facts));
                Decision? previous =
                    old is { IsWithdrawn: false } ? old.Decision
                    : inherited.TryGetValue(row.Id, out var decision) ? decision
                    : null;
                transaction.Events.Add(
                    Event(EventTypes.AssessmentUpdated, row, previous, IsBackfill(row.End, episode.Used))
                );
            }
        }
    }

    private void Replace(string episode, StoredState stored, List<ResultRow> now, bool isBackfill)
    {
        var old = stored.Results[episode].ToList();
        if (old.Count == now.Count && old.TrueForAll(now.Contains))
        {
            return;
        }

        old.ForEach(row => transaction.Tallies.Add(row, -1));
        now.ForEach(row => transaction.Tallies.Add(row, +1));
        foreach (var changed in old.Concat(now).Where(row => row.IsTallied && old.Contains(row) != now.Contains(row)))
        {
            transaction.MarkChanged(
                new(changed.Pathway, changed.Test),
                Series.Outcomes,
                changed.Time,
                isLive: !isBackfill
            );
        }

        results.AddRange(now);
        if (old.Count > 0)
        {
            outdatedResults.Add(episode);
        }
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

    private sealed record Written(AssessedEpisode Episode, string Json, string Hash);
}
