using DxDecision.Core.Pathways;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Model;
using DxDecision.Storage.Providers;

namespace DxDecision.Storage;

/// <summary>
/// One writing transaction. Locks are always taken in this order, each kind sorted by key: the gate, resources, patients,
/// counts, the head of the log. The shared rows come last so that they are held for the shortest time.
/// </summary>
public sealed class Transaction
{
    private readonly Provider provider;
    private readonly Dictionary<(AssayName Assay, Series Series, bool IsLive), DateTimeOffset> marks = [];

    internal Transaction(DxContext context, Provider provider, DateTimeOffset now, CancellationToken cancel) =>
        (Db, this.provider, Now, Cancel) = (context, provider, now, cancel);

    public DxContext Db { get; }

    public DateTimeOffset Now { get; }

    public CancellationToken Cancel { get; }

    /// <summary>Appended to the log on commit.</summary>
    internal List<EventRow> Events { get; } = [];

    /// <summary>Added to the tallies on commit.</summary>
    internal TallyDelta Tallies { get; } = new();

    /// <summary>Tells the drift monitor, on commit, that an assay's results have changed from some time on.</summary>
    internal void MarkChanged(AssayName assay, Series series, DateTimeOffset from, bool isLive)
    {
        var key = (assay, series, isLive);
        marks[key] = marks.TryGetValue(key, out var earlier) && earlier < from ? earlier : from;
    }

    public Task WriteAsync<T>(IReadOnlyList<T> rows, OnConflict conflict = OnConflict.Fail)
        where T : class => rows.Count == 0 ? Task.CompletedTask : provider.WriteAsync(Db, rows, conflict, Cancel);

    internal Task EnterGateAsync(bool alone) => provider.EnterGateAsync(Db, alone, Cancel);

    /// <summary>Adds to a counter, which stays locked until the commit.</summary>
    internal async Task<long> AdvanceAsync(string counter, long by)
    {
        await WriteAsync([new CounterRow(counter, by)], OnConflict.Add);
        return await Db.CounterAsync(counter, Cancel);
    }

    internal async Task CommitAsync()
    {
        await WriteAsync([
            .. marks.Select(mark => new DriftMarkRow(
                Guid.NewGuid().ToString("N"),
                mark.Key.Assay.Pathway,
                mark.Key.Assay.Test,
                mark.Key.Series,
                mark.Value,
                mark.Key.IsLive
            )),
        ]);
        await WriteAsync(Tallies.Rows(), OnConflict.Add);
        if (Events.Count > 0)
        {
            // Positions come from a locked row, not a sequence, so they become visible in order and no cursor can skip one.
            var first = await AdvanceAsync(CounterRow.Events, Events.Count) - Events.Count + 1;
            await WriteAsync([.. Events.Select((row, i) => row with { Position = first + i })]);
            await provider.AnnounceAsync(Db, Cancel);
        }

        await Db.Database.CommitTransactionAsync(Cancel);
    }
}
