using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;

namespace DxDecision.Storage.Batches;

/// <summary>One attempt at a batch, between the phases that <see cref="BatchWriter"/> takes it through.</summary>
internal sealed class Batch
{
    private readonly Transaction transaction;
    private readonly IReadOnlyList<Submission> submissions;
    private readonly BatchBackground background;
    private readonly List<ResourceChange> changes = [];

    private Batch(Transaction transaction, IReadOnlyList<Submission> submissions, BatchBackground background)
    {
        this.transaction = transaction;
        this.submissions = submissions;
        this.background = background;
    }

    /// <summary>For each submission, the outcome of each of its entries.</summary>
    public List<IReadOnlyList<EntryOutcome>> Outcomes { get; private set; } = [];

    public IEnumerable<(Submission Submission, IReadOnlyList<EntryOutcome> Outcomes)> Fates =>
        submissions.Zip(Outcomes);

    private PathwaySet Pathways => background.Pathways.Set;

    /// <summary>Adds the entries to their resources' histories, in memory.</summary>
    public static Batch Admit(
        Transaction transaction,
        IReadOnlyList<Submission> submissions,
        BatchBackground background,
        bool keepsUnused
    )
    {
        var histories = background.Versions.ToDictionary(stored => stored.Key, stored => new ResourceHistory(stored));
        var before = histories.ToDictionary(history => history.Key, history => history.Value.Standing);
        var triage = new Triage(background.Pathways.Set, new(histories, background.Links), transaction.Now)
        {
            KeepsUnused = keepsUnused,
        };
        var batch = new Batch(transaction, submissions, background)
        {
            Outcomes = [.. submissions.Select(triage.Admit)],
        };

        // In order of key, which is the order of the locks.
        foreach (var (key, history) in histories.OrderBy(history => history.Key, StringComparer.Ordinal))
        {
            var change = new ResourceChange(history, [.. background.Versions[key]], before.GetValueOrDefault(key));
            if (change.HasNewVersions || change.Discarded.Any())
            {
                batch.changes.Add(change);
            }
        }

        return batch;
    }

    /// <summary>Writes the new versions. A batch that has raced another for a resource starts over here.</summary>
    public Task StoreAsync() => new ChangeWriter(transaction, changes).StoreAsync(Pathways, LiveKeys);

    /// <summary>Locks the patients whom the changes reach, and assesses them or leaves that to the sweep.</summary>
    public async Task AssessAsync()
    {
        var touched = await new ChangeWriter(transaction, changes).TouchedAsync();
        List<string> patients = [.. touched.SelectMany(ids => ids).Distinct()];
        var locks = new CohortLock(transaction, patients, background.Pathways.Generation);
        var expected = locks.Begin(background.People);
        if (submissions.All(submission => submission.DeferAssessment))
        {
            ChangeWriter.Defer(transaction, await locks.CompleteAsync());
            return;
        }

        // What the assessment reads first is asked for together with the locks, which saves round trips.
        var described = Describe(touched);
        var asked = expected.Ids.Count <= Cohort.PeoplePerPart ? new FirstLookups(transaction.Db, expected.Ids) : null;
        asked?.AskForWholeRecords(described.Revised);
        var cohort = await locks.CompleteAsync();
        if (changes.Exists(change => change.ChangesLinks))
        {
            // A link can change who is who beyond its own two ends.
            var linked = cohort.Links.SelectMany(link => new[] { link.From, link.To });
            described = described with { Revised = [.. described.Revised, .. linked] };
        }

        var idle = new IdleOutcomes(Pathways, Outcomes.SelectMany(own => own));
        await Reassessment.RunAsync(transaction, background.Pathways, cohort, described, asked, idle.Check);
        Outcomes = Outcomes.ConvertAll(idle.Annotate);
    }

    private BatchChanges Describe(ILookup<string, string> touched)
    {
        HashSet<string> TouchedBy(IEnumerable<ResourceChange> some) =>
            [.. some.SelectMany(change => touched[change.After.Key])];

        var byOnlyWatched = changes.ToLookup(change => change.IsOnlyWatched(Pathways));
        var live = LiveKeys().Where(touched.Contains).ToHashSet();
        return new()
        {
            OnlyWatched = TouchedBy(byOnlyWatched[true]),
            ToAssess = TouchedBy(byOnlyWatched[false]),
            Additions = changes
                .Where(change => change.OnlyAdds)
                .ToDictionary(change => change.After.Key, change => change.After),
            Revised = TouchedBy(changes.Where(change => !change.OnlyAdds)),
            LiveResources = live,
            LivePatients = [.. live.SelectMany(key => touched[key])],
            HasHistory = submissions.Any(submission => submission.IsBackfill),
        };
    }

    private HashSet<string> LiveKeys() =>
        [
            .. Fates
                .Where(fate => !fate.Submission.IsBackfill)
                .SelectMany(fate => fate.Outcomes, (_, outcome) => outcome.Entry.Version?.Key)
                .OfType<string>(),
        ];
}
