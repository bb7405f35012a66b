using System.Diagnostics;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Drift;

/// <summary>
/// The marks that one step of the monitor works off. A note names many series, so the notes that have been read are
/// replaced by one that holds what is left. Should the process die before that, some replays are done again.
/// </summary>
internal sealed class WaitingMarks(Database database, DxContext db, CancellationToken cancel)
{
    private const int NotesPerRead = 200;
    private static readonly TimeSpan SaveEvery = TimeSpan.FromSeconds(5);

    private readonly DriftMarks marks = new();
    private readonly Stopwatch sinceSave = Stopwatch.StartNew();
    private HashSet<string> notesRead = [];
    private List<DriftMark> inHand = [];
    private bool hasSettledAny;

    public List<DriftMark> All => marks.All;

    public bool IsDueToBeSaved => notesRead.Count > NotesPerRead || sinceSave.Elapsed > SaveEvery;

    /// <summary>False when no note has come since the last time.</summary>
    public async Task<bool> ReadNewNotesAsync()
    {
        var stored = await db.DriftNotes.Select(note => note.Id).ToListAsync(cancel);
        var unread = stored.FindAll(id => !notesRead.Contains(id));
        foreach (var some in unread.Chunk(NotesPerRead))
        {
            var notes = await db.Ask<DriftNoteRow>(nameof(DriftNoteRow.Id), some).RowsAsync(cancel);
            notes.ForEach(marks.Add);

            // Only now, since a save deletes the notes that count as read, even after a failure.
            notesRead.UnionWith(some);
        }

        return unread.Count > 0;
    }

    /// <summary>In order of time.</summary>
    public List<DriftMark> Of(Series series, IReadOnlyCollection<AssayName> names) =>
        [.. names.SelectMany(name => marks.Of(name, series)).OrderBy(mark => mark.From)];

    /// <summary>Sets some apart for a replay, so that a mark that comes meanwhile is not settled with them.</summary>
    public void Take(List<DriftMark> due)
    {
        due.ForEach(marks.Remove);
        inHand = due;
    }

    /// <summary>The marks that were taken have been dealt with.</summary>
    public void Settle()
    {
        hasSettledAny |= inHand.Count > 0;
        inHand = [];
    }

    public async Task SaveAsync()
    {
        inHand.ForEach(marks.Add);
        inHand = [];
        sinceSave.Restart();
        if (!hasSettledAny && notesRead.Count <= 1)
        {
            return;
        }

        List<DriftNoteRow> left = marks.ToNote() is { } note ? [note] : [];
        await database.WriteAsync(
            transaction =>
            {
                transaction.Delete<DriftNoteRow>(nameof(DriftNoteRow.Id), [.. notesRead]);
                transaction.Write(left);
                return Task.CompletedTask;
            },
            cancel
        );
        notesRead = [.. left.Select(row => row.Id)];
        hasSettledAny = false;
    }
}
