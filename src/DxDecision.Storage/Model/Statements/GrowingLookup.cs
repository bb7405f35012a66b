namespace DxDecision.Storage.Model.Statements;

/// <summary>
/// A lookup that takes its keys in turns. Those that are known early travel with other statements, and if no more
/// follow, that saves a round trip.
/// </summary>
internal sealed class GrowingLookup<T>(Func<IEnumerable<string>, Lookup<T>> ask)
{
    private readonly HashSet<string> asked = [];
    private readonly List<Lookup<T>> turns = [];

    public void Ask(IEnumerable<string> keys)
    {
        var more = keys.Except(asked).ToList();
        turns.Add(ask(more));
        asked.UnionWith(more);
    }

    /// <summary>For all the keys so far.</summary>
    public async Task<List<T>> RowsAsync(CancellationToken cancel)
    {
        List<T> rows = [];
        foreach (var turn in turns)
        {
            rows.AddRange(await turn.RowsAsync(cancel));
        }

        return rows;
    }
}
