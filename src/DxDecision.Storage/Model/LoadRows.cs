using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Model;

/// <summary>The names are stored.</summary>
public enum LoadState
{
    Running,
    Done,

    /// <summary>It was cancelled, or it failed. What it had stored by then stays.</summary>
    Stopped,
    Undoing,
    Undone,
}

/// <summary>One import or upload. It names no patient.</summary>
[Index(nameof(At))]
public sealed record LoadRow
{
    public required string Id { get; init; }

    public required string Kind { get; init; }

    public required string Source { get; init; }

    public required string StartedBy { get; init; }

    public required DateTimeOffset At { get; init; }

    /// <summary>When it last showed life, by which one whose process was killed is known.</summary>
    public DateTimeOffset SeenAt { get; init; }

    public LoadState State { get; init; }

    /// <summary>Its counts and its tests, as JSON.</summary>
    public string Account { get; init; } = "{}";

    public string? UndoneBy { get; init; }

    public DateTimeOffset? UndoneAt { get; init; }

    /// <summary>What undoing it did and could not do, as JSON.</summary>
    public string? UndoAccount { get; init; }
}

/// <summary>
/// A load added this version, or had it too. A version is removed when the last load that holds it is undone. One that
/// came through a feed has no such row.
/// </summary>
[PrimaryKey(nameof(Key), nameof(Arrival), nameof(Load))]
public sealed record LoadedRow(string Key, int Arrival, string Load);

/// <summary>A load's change to a lot calendar. Both sides are a <see cref="LotRow"/> as JSON.</summary>
/// <param name="Before">Null for an entry that is new.</param>
[PrimaryKey(nameof(Load), nameof(Entry))]
public sealed record LoadedLotRow(string Load, string Entry, string? Before, string After);

/// <summary>A row or an entry of a load that was not used.</summary>
/// <param name="File">Which of the load's files, from 1.</param>
/// <param name="Patient">Null where the row does not show it for sure.</param>
/// <param name="Cells">Those of the columns that were chosen, parted by tabs.</param>
[PrimaryKey(nameof(Load), nameof(File), nameof(Line))]
[Index(nameof(Patient))]
public sealed record UnusedLineRow(
    string Load,
    int File,
    int Line,
    string Reason,
    string Detail,
    string? Patient,
    string Cells
);

/// <summary>What was last chosen for tables with one header.</summary>
/// <param name="Id">A hash of the kind of table and its columns' names.</param>
/// <param name="Load">The one that chose it. If that is undone, the choices are forgotten.</param>
public sealed record LayoutRow(string Id, string Load, string Choices);
