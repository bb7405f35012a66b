using DxDecision.Core;
using DxDecision.Storage.Loads;
using DxDecision.Storage.Model;

namespace DxDecision.Service.Loads;

/// <param name="File">Which of the load's files, from 1.</param>
/// <param name="Detail">It may quote the row, so it needs the right to read patients.</param>
public sealed record UnusedRow(int File, int Line, string Reason, string? Detail)
{
    /// <summary>Its cells in the columns that were chosen. Only the route of a load's rows gives them.</summary>
    public IReadOnlyList<string>? Cells { get; init; }

    internal static UnusedRow Of(UnusedLineRow row) =>
        new(row.File, row.Line, row.Reason, row.Detail)
        {
            Cells = row.Cells.Split('\t', StringSplitOptions.RemoveEmptyEntries),
        };

    internal static IEnumerable<object?[]> AsTable(IEnumerable<UnusedRow> rows) =>
        rows.Select(row =>
                new object?[] { row.File, row.Line, row.Reason, row.Detail, string.Join(" | ", row.Cells ?? []) }
            )
            .Prepend(["file", "line", "reason", "detail", "row"]);
}

/// <summary>One import or upload. Its JSON form is public.</summary>
/// <param name="Counts">How many rows or entries came to each end.</param>
/// <param name="UnusedCount">How many were unreadable, left out or unusable.</param>
public sealed record LoadView(
    string Id,
    string Kind,
    string Source,
    string By,
    DateTime At,
    LoadState State,
    IReadOnlyDictionary<string, long> Counts,
    long UnusedCount
)
{
    // A load shows life every few seconds, but for the time that it takes to check a large file.
    private static readonly TimeSpan LongestSilence = TimeSpan.FromMinutes(15);

    /// <summary>The first day that its rows cover.</summary>
    public DateOnly? From { get; init; }

    public DateOnly? To { get; init; }

    /// <summary>The titles of the first of its assays.</summary>
    public IReadOnlyList<string> Assays { get; init; } = [];

    /// <summary>How many assays it began to watch. Undoing it leaves them watched.</summary>
    public int NewAssays { get; init; }

    /// <summary>The first of the rows that were not used.</summary>
    public IReadOnlyList<UnusedRow> UnusedRows { get; init; } = [];

    public string? UndoneBy { get; init; }

    public DateTime? UndoneAt { get; init; }

    public UndoAccount? Undo { get; init; }

    internal static LoadView Of(LoadRow load, DateTimeOffset now)
    {
        var account = DxJson.Read<LoadAccount>(load.Account);
        var wasKilled = load.State == LoadState.Running && now - load.SeenAt > LongestSilence;
        return new(
            load.Id,
            load.Kind,
            load.Source,
            load.StartedBy,
            load.At.UtcDateTime,
            wasKilled ? LoadState.Stopped : load.State,
            account.Counts,
            account.Unused
        )
        {
            From = account.From,
            To = account.To,
            Assays = account.Assays,
            NewAssays = account.NewAssays,
            UndoneBy = load.UndoneBy,
            UndoneAt = load.UndoneAt?.UtcDateTime,
            Undo = load.UndoAccount is null ? null : DxJson.Read<UndoAccount>(load.UndoAccount),
        };
    }

    /// <summary>What undoing it does, and what it cannot undo, in sentences.</summary>
    internal IEnumerable<string> Explain(UndoAccount undo)
    {
        yield return $"Withdrawn: {Wording.Count(undo.Withdrawn, "row")}. What they replaced stands again, and the assessments, tallies and charts follow.";
        if (undo.Replaced > 0)
        {
            yield return $"Not undone: {Wording.Count(undo.Replaced, "row")} that something later has replaced. The later version stays.";
        }

        if (undo.Shared > 0)
        {
            yield return $"Not undone: {Wording.Count(undo.Shared, "row")} that another load has too. They stay until that one is undone.";
        }

        if (NewAssays > 0)
        {
            yield return $"Still watched: the {Wording.Count(NewAssays, "assay")} that it added. Each one's page can stop that.";
        }

        yield return "What people recorded on incidents and recalls is kept, and events that were sent stay sent.";
    }
}
