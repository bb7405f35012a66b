using System.Data.Common;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace DxDecision.Storage.Model.Statements;

/// <summary>
/// Holds a context's writes and lookups until somebody needs an answer, and then sends them in order, in one round
/// trip. A query through EF sends them first, so it sees what was written before it.
/// </summary>
internal sealed class StatementQueue(DxContext context)
{
    private List<Statement> waiting = [];

    /// <summary>How often it has sent what was waiting.</summary>
    private int sendings;

    public static IInterceptor SendsBeforeQueries { get; } = new Interceptor();

    public void Add(Statement statement) => waiting.Add(statement);

    /// <summary>Asks for the rows that have one of some keys in a column.</summary>
    /// <param name="property">The name of the column's property. An index must begin with it.</param>
    /// <param name="condition">See <see cref="Select.Condition"/>.</param>
    public Lookup<T> Find<T>(string property, IEnumerable<object> keys, string? condition = null)
    {
        var table = Table.Of<T>(context);
        var column = table.ColumnOf(property);
        var distinct = keys.Distinct().ToList();
        List<T> rows = [];
        if (distinct.Count == 0)
        {
            return new(rows, _ => Task.CompletedTask);
        }

        Add(new Select(table, column, column.ArrayOf(distinct), condition, values => rows.Add((T)table.RowOf(values))));
        var sendingsSoFar = sendings;
        return new(rows, cancel => sendings > sendingsSoFar ? Task.CompletedTask : SendAsync(cancel));
    }

    public async Task SendAsync(CancellationToken cancel)
    {
        if (waiting.Count == 0)
        {
            return;
        }

        var statements = waiting;
        waiting = [];
        await context.SendAsync(statements, cancel);
        sendings++;
    }

    private sealed class Interceptor : DbCommandInterceptor
    {
        public override ValueTask<InterceptionResult<DbDataReader>> ReaderExecutingAsync(
            DbCommand command,
            CommandEventData eventData,
            InterceptionResult<DbDataReader> result,
            CancellationToken cancellationToken = default
        ) => SendFirstAsync(eventData, result, cancellationToken);

        public override ValueTask<InterceptionResult<int>> NonQueryExecutingAsync(
            DbCommand command,
            CommandEventData eventData,
            InterceptionResult<int> result,
            CancellationToken cancellationToken = default
        ) => SendFirstAsync(eventData, result, cancellationToken);

        private static async ValueTask<T> SendFirstAsync<T>(
            CommandEventData command,
            T result,
            CancellationToken cancel
        )
        {
            if (command.Context is DxContext context)
            {
                await context.Queue.SendAsync(cancel);
            }

            return result;
        }
    }
}

/// <summary>
/// Rows that have been asked for. Lookups that are asked for together are answered in one round trip.
/// </summary>
internal sealed class Lookup<T>(List<T> rows, Func<CancellationToken, Task> answer)
{
    public async Task<List<T>> RowsAsync(CancellationToken cancel)
    {
        await answer(cancel);
        return rows;
    }
}
