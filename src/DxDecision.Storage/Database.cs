using DxDecision.Storage.Model;
using DxDecision.Storage.Providers;

namespace DxDecision.Storage;

/// <summary>The store cannot be used as it is, for a reason that the operator can mend.</summary>
public sealed class StoreException(string message) : Exception(message);

/// <summary>The store, on either provider.</summary>
public sealed class Database : IAsyncDisposable
{
    public const string FileName = "dxdecision.db";
    private const int MaxAttempts = 20;

    private readonly Provider provider;

    private Database(Func<Provider> create, TimeProvider clock)
    {
        provider = create();
        Clock = clock;
    }

    /// <summary>Set whenever events have been committed, by this replica or by one that it listens to.</summary>
    public Signal LogGrew { get; } = new();

    /// <summary>Dates what is stored, and times the rests of the jobs that work on the store.</summary>
    public TimeProvider Clock { get; }

    public DateTimeOffset Now => StoredTime.Of(Clock.GetUtcNow());

    public static Database Sqlite(string directory, TimeProvider clock)
    {
        // Patient data: for the service's own user alone.
        _ = OperatingSystem.IsWindows()
            ? Directory.CreateDirectory(directory)
            : Directory.CreateDirectory(
                directory,
                UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute
            );
        return new(() => new SqliteProvider(Path.Combine(directory, FileName)), clock);
    }

    public static Database Postgres(string connectionString, TimeProvider clock) =>
        new(() => new PostgresProvider(connectionString), clock);

    /// <summary>For reading. Writes go through <see cref="WriteAsync"/>.</summary>
    public DxContext Open() => provider.Open();

    /// <summary>For several reads that must see one moment.</summary>
    public async Task<T> SnapshotAsync<T>(Func<DxContext, Task<T>> read, CancellationToken cancel)
    {
        await using var context = Open();
        await provider.BeginSnapshotAsync(context, cancel);
        return await read(context);
    }

    /// <summary>Runs work in one transaction, again from the start if another transaction got in its way.</summary>
    public async Task<T> WriteAsync<T>(Func<Transaction, Task<T>> work, CancellationToken cancel)
    {
        async Task<(T Result, bool HasEvents)> AttemptAsync(DxContext context)
        {
            var transaction = new Transaction(context, provider, Now, cancel);
            var result = await work(transaction);
            transaction.Finish();
            return (result, transaction.Events.Count > 0);
        }

        for (var attempt = 1; ; attempt++)
        {
            try
            {
                var (result, hasEvents) = await provider.WriteAsync(AttemptAsync, cancel);
                if (hasEvents)
                {
                    LogGrew.Set();
                }

                return result;
            }
            catch (Exception error) when (attempt < MaxAttempts && Causes(error).Any(provider.IsConflict))
            {
                await Task.Delay(Random.Shared.Next(attempt * 10), cancel);
            }
        }
    }

    /// <summary>Writes some rows in a transaction of their own.</summary>
    public Task SaveAsync<T>(IReadOnlyList<T> rows, OnConflict conflict, CancellationToken cancel)
        where T : class =>
        WriteAsync(
            transaction =>
            {
                transaction.Write(rows, conflict);
                return Task.CompletedTask;
            },
            cancel
        );

    /// <summary>Deletes some rows in a transaction of their own. See <see cref="Transaction.Delete"/>.</summary>
    internal Task DeleteAsync<T>(string property, IReadOnlyList<object> keys, CancellationToken cancel) =>
        WriteAsync(
            transaction =>
            {
                transaction.Delete<T>(property, keys);
                return Task.CompletedTask;
            },
            cancel
        );

    public Task WriteAsync(Func<Transaction, Task> work, CancellationToken cancel) =>
        WriteAsync(
            async transaction =>
            {
                await work(transaction);
                return true;
            },
            cancel
        );

    /// <summary>
    /// Does a job unless another replica is at it. The job's own reads and writes use connections of their own.
    /// </summary>
    public Task<T?> LeadAsync<T>(string job, Func<Task<T>> work, CancellationToken cancel) =>
        LeadAsync(job, _ => work(), cancel);

    /// <summary>
    /// The same for a long job. It is given a token that says when the lead may be lost, and should then end.
    /// </summary>
    public async Task<T?> LeadAsync<T>(string job, Func<CancellationToken, Task<T>> work, CancellationToken cancel)
    {
        await using var context = Open();
        if (!await provider.TryLeadAsync(context, job, cancel))
        {
            return default;
        }

        using var leadLost = new CancellationTokenSource();
        var working = Task.Run(() => work(leadLost.Token), cancel);
        await provider.KeepLeadAsync(context, working, leadLost.CancelAfter);
        await leadLost.CancelAsync();
        return await working;
    }

    public Task SetCounterAsync(string name, long value, CancellationToken cancel) =>
        SaveAsync([new CounterRow(name, value)], OnConflict.Replace, cancel);

    /// <summary>Relays other replicas' commits to <see cref="LogGrew"/> until cancelled or cut off.</summary>
    public Task ListenAsync(CancellationToken cancel) => provider.ListenAsync(LogGrew.Set, cancel);

    /// <summary>
    /// Rewrites SQLite's files, so that they hold nothing that was deleted. False if a long read or a full disk kept it
    /// from that. PostgreSQL reuses its space in its own time, so there it does nothing.
    /// </summary>
    public async Task<bool> WipeAsync(CancellationToken cancel)
    {
        try
        {
            await provider.RewriteAsync(cancel);
            return await provider.EmptyLogAsync(cancel);
        }
        catch (Exception error) when (IsOutage(error))
        {
            return false;
        }
    }

    /// <summary>The quick part of <see cref="WipeAsync"/>. It leaves stray copies of rows that had moved.</summary>
    public Task EmptyLogAsync(CancellationToken cancel) => provider.EmptyLogAsync(cancel);

    /// <summary>The store is down, full or busy, so the same work may succeed later.</summary>
    public bool IsOutage(Exception error) => Causes(error).Any(provider.IsOutage);

    /// <summary>The failure lies in the work itself, and not in an outage or a stop. It would come again.</summary>
    public bool IsFault(Exception error, CancellationToken cancel) =>
        !IsOutage(error) && !cancel.IsCancellationRequested;

    /// <param name="upgrade">Bring the store up to this release; otherwise only check that it is.</param>
    /// <exception cref="StoreException">
    /// The store is older and may not be upgraded, or is newer than this program.
    /// </exception>
    public Task MigrateAsync(bool upgrade, CancellationToken cancel) => MigrateAsync(upgrade, _ => { }, cancel);

    /// <inheritdoc cref="MigrateAsync(bool, CancellationToken)"/>
    /// <param name="tell">Is told how the upgrade of a store that holds data goes, a line at a time.</param>
    public Task MigrateAsync(bool upgrade, Action<string> tell, CancellationToken cancel) =>
        new Upgrade(this, provider, tell, cancel).RunAsync(isAllowed: upgrade);

    public ValueTask DisposeAsync() => provider.DisposeAsync();

    private static IEnumerable<Exception> Causes(Exception? error)
    {
        for (; error is not null; error = error.InnerException)
        {
            yield return error;
        }
    }
}
