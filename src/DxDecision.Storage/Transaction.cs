using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using DxDecision.Storage.Model.Statements;
using DxDecision.Storage.Providers;

namespace DxDecision.Storage;

/// <summary>
/// One writing transaction. Locks are always taken in this order, each kind sorted by key: the gate, resources,
/// patients, counts, the head of the log. The shared rows come last so that they are held for the shortest time. Writes
/// and locks wait in the context's <see cref="StatementQueue"/> until the next read, or the commit.
/// </summary>
public sealed class Transaction
{
    private readonly Provider provider;
    private readonly DriftMarks marks = new();

    internal Transaction(DxContext context, Provider provider, DateTimeOffset now, CancellationToken cancel)
    {
        Db = context;
        this.provider = provider;
        Now = now;
        Cancel = cancel;
    }

    public DxContext Db { get; }

    public DateTimeOffset Now { get; }

    public CancellationToken Cancel { get; }

    /// <summary>Appended to the log on commit.</summary>
    internal List<EventRow> Events { get; } = [];

    /// <summary>Added to the tallies on commit.</summary>
    internal TallyDelta Tallies { get; } = new();

    /// <summary>Tells the drift monitor, on commit, that an assay's results have changed from some time on.</summary>
    internal void MarkChanged(AssayName assay, Series series, DateTimeOffset from, bool isLive) =>
        marks.Add(assay, series, StoredTime.Of(from), isLive);

    public void Write<T>(IEnumerable<T> rows, OnConflict conflict = OnConflict.Fail)
        where T : class
    {
        List<object> all = [.. rows];
        if (all.Count > 0)
        {
            Db.Queue.Add(new Insert(Table.Of<T>(Db), all, conflict));
        }
    }

    /// <summary>Deletes the rows that have one of some keys in an indexed column.</summary>
    internal void Delete<T>(string property, IReadOnlyList<object> keys)
    {
        if (keys.Count > 0)
        {
            var table = Table.Of<T>(Db);
            var column = table.ColumnOf(property);
            Db.Queue.Add(new Delete(table, column, column.ArrayOf(keys)));
        }
    }

    /// <summary>See <see cref="Provider.EnterGate"/>.</summary>
    internal void EnterGate(bool alone) => provider.EnterGate(Db, alone);

    /// <summary>Adds to a counter, which stays locked until the commit.</summary>
    internal void Advance(string counter, long by) => Write([new CounterRow(counter, by)], OnConflict.Add);

    /// <summary>Lists damage, unless it is listed already.</summary>
    internal void Note(IEnumerable<DamageRow> damage) =>
        Write(
            damage.OrderBy(row => row.Name, StringComparer.Ordinal).Select(row => row with { FoundAt = Now }),
            OnConflict.Ignore
        );

    /// <summary>Writes the rows that all transactions share.</summary>
    internal void Finish()
    {
        if (marks.ToNote() is { } note)
        {
            Write([note]);
        }

        Note(Db.Noticed.Values);
        Db.Noticed.Clear();
        Write(Tallies.Rows(), OnConflict.Add);
        if (Events.Count > 0)
        {
            AppendEvents();
        }
    }

    // Positions come from a locked row, not a sequence, so they become visible in order and no cursor can skip one.
    private void AppendEvents()
    {
        const string NewHead = $"(SELECT value FROM counters WHERE name = '{CounterRow.Events}')";

        Advance(CounterRow.Events, Events.Count);
        List<object> countedBack = [.. Events.Select((row, i) => row with { Position = i + 1 - Events.Count })];
        Db.Queue.Add(new Insert(Table.Of<EventRow>(Db), countedBack, OnConflict.Fail) { Offset = NewHead });
        provider.Announce(Db);
    }
}
