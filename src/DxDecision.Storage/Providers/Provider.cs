using DxDecision.Storage.Model;

namespace DxDecision.Storage.Providers;

/// <summary>All that differs between SQLite and PostgreSQL: locks, set-based writes and wake-ups.</summary>
internal abstract class Provider : IAsyncDisposable
{
    public abstract DxContext Open();

    /// <summary>Readies a new or old store for its migrations.</summary>
    public virtual Task PrepareAsync(DxContext context, CancellationToken cancel) => Task.CompletedTask;

    /// <summary>Begins a transaction that may write. The result is disposed once that has ended.</summary>
    public abstract Task<IDisposable?> BeginWriteAsync(DxContext context, CancellationToken cancel);

    /// <summary>Begins a transaction that sees one moment and holds nobody up.</summary>
    public abstract Task BeginSnapshotAsync(DxContext context, CancellationToken cancel);

    /// <summary>Batches share the gate. What changes the ground under all patients, a pathway or a device, takes it alone.</summary>
    public abstract Task EnterGateAsync(DxContext context, bool alone, CancellationToken cancel);

    /// <summary>Makes this replica the only one at a job until the context is disposed; false if another one is at it.</summary>
    public abstract Task<bool> TryLeadAsync(DxContext context, string job, CancellationToken cancel);

    /// <summary>Shows the other replicas that the leader is still there, until its work has ended.</summary>
    public virtual Task KeepLeadAsync(DxContext context, Task work) => Task.CompletedTask;

    /// <summary>Writes rows, and takes their locks, in the order given.</summary>
    public abstract Task WriteAsync<T>(
        DxContext context,
        IReadOnlyList<T> rows,
        OnConflict conflict,
        CancellationToken cancel
    )
        where T : class;

    /// <summary>Tells other replicas, on commit, that the event log has grown.</summary>
    public virtual Task AnnounceAsync(DxContext context, CancellationToken cancel) => Task.CompletedTask;

    /// <summary>Calls back for each announcement until it is cancelled or the connection is lost.</summary>
    public virtual Task ListenAsync(Action announced, CancellationToken cancel) => Task.Delay(Timeout.Infinite, cancel);

    /// <summary>Another transaction got there first, and this one should start over at once.</summary>
    public abstract bool IsConflict(Exception error);

    /// <summary>The store is down, full or busy. The data is not at fault.</summary>
    public abstract bool IsOutage(Exception error);

    public abstract ValueTask DisposeAsync();
}
