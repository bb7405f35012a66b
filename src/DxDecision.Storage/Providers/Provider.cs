using DxDecision.Storage.Model;

namespace DxDecision.Storage.Providers;

/// <summary>All that differs between SQLite and PostgreSQL: transactions, locks and wake-ups.</summary>
internal abstract class Provider : IAsyncDisposable
{
    public abstract DxContext Open();

    /// <summary>Runs work in a transaction that may write, and commits it.</summary>
    public abstract Task<T> WriteAsync<T>(Func<DxContext, Task<T>> work, CancellationToken cancel);

    /// <summary>Begins a transaction that sees one moment and holds nobody up.</summary>
    public abstract Task BeginSnapshotAsync(DxContext context, CancellationToken cancel);

    /// <summary>
    /// Batches share the gate. What changes the ground under all patients, a pathway or a device, takes it alone.
    /// </summary>
    public virtual void EnterGate(DxContext context, bool alone) { }

    /// <summary>
    /// Makes this replica the only one at a job until the context is disposed; false if another one is at it.
    /// </summary>
    public abstract Task<bool> TryLeadAsync(DxContext context, string job, CancellationToken cancel);

    /// <summary>
    /// Shows the other replicas that the leader is still there, until the work ends or the lead is lost.
    /// </summary>
    /// <param name="isSureFor">Is told, again and again, for how long no other replica can take the lead.</param>
    public virtual async Task KeepLeadAsync(DxContext context, Task work, Action<TimeSpan> isSureFor) =>
        await work.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    /// <summary>Makes the store if there is none, and does the work once no other process is migrating it.</summary>
    public abstract Task InMigrationTurnAsync(Func<Task> work, CancellationToken cancel);

    /// <summary>
    /// After a migration has rewritten the large tables, gives their space back and renews their statistics.
    /// </summary>
    public abstract Task TidyAsync(DxContext context, CancellationToken cancel);

    /// <summary>Writes the store anew from its rows, if its file is the service's own. Writers wait.</summary>
    public virtual Task RewriteAsync(CancellationToken cancel) => Task.CompletedTask;

    /// <summary>Empties the write-ahead log, if it is the service's own. False while a read needs it.</summary>
    public virtual Task<bool> EmptyLogAsync(CancellationToken cancel) => Task.FromResult(true);

    /// <summary>Tells other replicas, on commit, that the event log has grown.</summary>
    public virtual void Announce(DxContext context) { }

    /// <summary>
    /// Calls back for each announcement by another replica, until it is cancelled or the connection is lost.
    /// </summary>
    public virtual Task ListenAsync(Action announced, CancellationToken cancel) => Task.Delay(Timeout.Infinite, cancel);

    /// <summary>Another transaction got there first, and this one should start over at once.</summary>
    public abstract bool IsConflict(Exception error);

    /// <summary>The store is down, full or busy. The data is not at fault.</summary>
    public abstract bool IsOutage(Exception error);

    public abstract ValueTask DisposeAsync();
}
