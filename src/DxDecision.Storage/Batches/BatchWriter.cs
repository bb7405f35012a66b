using DxDecision.Core.Intake;
using DxDecision.Storage.Pathways;

namespace DxDecision.Storage.Batches;

/// <summary>Commits a batch of submissions in one transaction: facts, assessments, tallies and events.</summary>
public sealed class BatchWriter(Database database, PathwayCatalog catalog)
{
    private long entriesCommitted;

    /// <inheritdoc cref="Triage.KeepsUnused"/>
    public bool KeepsUnused { get; init; }

    /// <summary>By this process, since its start.</summary>
    public long EntriesCommitted => Interlocked.Read(ref entriesCommitted);

    /// <summary>For each submission, the outcome of each of its entries. All of it is durable on return.</summary>
    public async Task<IReadOnlyList<IReadOnlyList<EntryOutcome>>> CommitAsync(
        IReadOnlyList<Submission> batch,
        CancellationToken cancel
    )
    {
        var outcomes = await database.WriteAsync(transaction => CommitAsync(transaction, batch), cancel);
        Interlocked.Add(ref entriesCommitted, outcomes.Sum(own => own.Count));
        return outcomes;
    }

    // The phases are in the order of their locks: the gate, resources, patients, and last the counts that all share.
    private async Task<IReadOnlyList<IReadOnlyList<EntryOutcome>>> CommitAsync(
        Transaction transaction,
        IReadOnlyList<Submission> submissions
    )
    {
        List<IntakeEntry> entries = [.. submissions.SelectMany(submission => submission.Entries)];
        var background = await new BatchReader(transaction, entries).EnterAndReadAsync(catalog);
        var batch = Batch.Admit(transaction, submissions, background, KeepsUnused);
        await batch.StoreAsync();
        await LoadClaims.WriteAsync(transaction, batch.Fates);
        await batch.AssessAsync();
        IntakeRecorder.Record(transaction, batch.Fates);
        return batch.Outcomes;
    }
}
