using System.Diagnostics;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Monitor;

/// <summary>Some notes, by id, and the marks that they hold.</summary>
internal sealed record DriftNews(List<string> Notes, DriftMarks Marks)
{
    public bool IsEmpty => Notes.Count == 0;
}

/// <summary>
/// The marks that one step of the monitor works off. A note names many series, so the notes that have been read are
/// replaced by one that holds what is left. Should the process die before that, some replays are done again.
/// </summary>
internal sealed class WaitingMarks(Database database, DxContext db, CancellationToken cancel)
{
    private const int NotesPerRead = 200;
    private static readonly TimeSpan SaveEvery = TimeSpan.FromSeconds(5);

    private readonly Stopwatch sinceSave = Stopwatch.StartNew();
    private HashSet<string> notesRead = [];

    private bool hasSettledAny;

    public DriftMarks Marks { get; } = new();

    public bool IsDueToBeSaved => notesRead.Count > NotesPerRead || sinceSave.Elapsed > SaveEvery;

    /// <summary>The notes that have come since. They count as read only after <see cref="Update"/>.</summary>
    public async Task<DriftNews> ReadNewsAsync()
    {
        var stored = await db.DriftNotes.Select(note => note.Id).ToListAsync(cancel);
        var news = new DriftNews(stored.FindAll(id => !notesRead.Contains(id)), new());
        foreach (var some in news.Notes.Chunk(NotesPerRead))
        {
            var notes = await db.Ask<DriftNoteRow>(nameof(DriftNoteRow.Id), some).RowsAsync(cancel);
            notes.ForEach(note => db.Read(note).ForEach(news.Marks.Add));
        }

        return news;
    }

    /// <summary>Forgets the marks that have been dealt with, and takes on those that came meanwhile.</summary>
    public void Update(List<DriftMark> settled, DriftNews news)
    {
        Drop(settled);
        news.Marks.All.ForEach(Marks.Add);
        notesRead.UnionWith(news.Notes);
    }

    /// <summary>Forgets marks that call for nothing more.</summary>
    public void Drop(List<DriftMark> settled)
    {
        settled.ForEach(Marks.Remove);
        hasSettledAny |= settled.Count > 0;
    }

    public async Task SaveAsync()
    {
        sinceSave.Restart();
        if (!hasSettledAny && notesRead.Count <= 1)
        {
            return;
        }

        List<DriftNoteRow> left = Marks.ToNote() is { } note ? [note] : [];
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
