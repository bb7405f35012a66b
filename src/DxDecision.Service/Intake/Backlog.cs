namespace DxDecision.Service.Intake;

/// <summary>
/// The messages that have no answer yet, in order of arrival. It decides which make up the next batch.
/// </summary>
internal sealed class Backlog
{
    private const int EntriesPerBatch = 500;
    private const int MostBatchesAtOnce = 2;

    private readonly List<PendingMessage> messages = [];
    private readonly HashSet<PendingMessage> inBatches = [];
    private int batches;

    public int Count => messages.Count;

    /// <summary>Some messages are in no batch.</summary>
    public bool HasWaiting => messages.Count > inBatches.Count;

    public IEnumerable<PendingMessage> Messages => messages;

    public void Add(PendingMessage message) => messages.Add(message);

    /// <summary>
    /// The next batch; null if none should begin now. In a flood a second batch runs beside the first, so that the
    /// database and this process work at once.
    /// </summary>
    public List<PendingMessage>? BeginBatch()
    {
        if (!HasWaiting || batches == MostBatchesAtOnce)
        {
            return null;
        }

        var (batch, isFull) = NextInLine();
        var isWorthASecond = isFull || batch.Sum(message => message.Submission.Entries.Count) >= EntriesPerBatch / 2;
        if (batch.Count == 0 || (batches > 0 && !isWorthASecond))
        {
            return null;
        }

        inBatches.UnionWith(batch);
        batches++;
        return batch;
    }

    /// <summary>Those of its messages that have no answer keep their place in the line.</summary>
    public void EndBatch(List<PendingMessage> batch)
    {
        inBatches.ExceptWith(batch);
        batches--;
    }

    public void RemoveThoseOver() => messages.RemoveAll(message => message.IsOver && !inBatches.Contains(message));

    // It ends before any resource that a running batch holds, since between unversioned copies of a resource, arrival
    // decides.
    private (List<PendingMessage> Batch, bool IsFull) NextInLine()
    {
        var keysInFlight = inBatches.SelectMany(message => message.Keys).ToHashSet();
        List<PendingMessage> batch = [];
        var entries = 0;
        foreach (var message in messages.Where(message => !inBatches.Contains(message)))
        {
            var overlapsRunningBatch = keysInFlight.Count > 0 && message.Keys.Exists(keysInFlight.Contains);
            if (overlapsRunningBatch)
            {
                break;
            }

            entries += message.Submission.Entries.Count;
            if (batch.Count > 0 && entries > EntriesPerBatch)
            {
                return (batch, IsFull: true);
            }

            batch.Add(message);
        }

        return (batch, IsFull: false);
    }
}
