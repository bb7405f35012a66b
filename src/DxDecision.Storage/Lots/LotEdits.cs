using DxDecision.Core;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;

namespace DxDecision.Storage.Lots;

/// <summary>What one note does to a calendar.</summary>
/// <param name="Before">The entry that it takes the place of; null for none.</param>
public sealed record LotEdit(LotRow? Before, LotRow After)
{
    public bool ChangesNothing => Before == After;
}

/// <summary>Works out what some notes do to an assay's calendar.</summary>
internal sealed class LotEdits(WatchedAssay assay, List<LotRow> stored, DateTimeOffset now)
{
    /// <summary>A note for the time and analyser of an entry takes its place, so repeating one is harmless.</summary>
    public List<LotEdit> Of(IReadOnlyList<LotNote> notes) =>
        [.. notes.Reverse().DistinctBy(note => (note.From, note.Device)).Reverse().Select(EditOf)];

    /// <summary>
    /// The same, and a lot that the table gives another date is moved. It has come back instead if another lot was in use
    /// between the two dates, unless the table lists that one too and so is the whole calendar of that time.
    /// </summary>
    public List<LotEdit> OfTable(IReadOnlyList<LotNote> notes)
    {
        var edits = Of(notes);
        var unlisted = stored.Except(edits.Select(edit => edit.Before).OfType<LotRow>()).ToList();
        LotEdit Moved(LotEdit edit)
        {
            var entry = edit.After;
            bool IsBetween(LotRow other, LotRow old) =>
                other.Lot != entry.Lot
                && (other.Device is null || other.Device == entry.Device)
                && (other.From > old.From) != (other.From > entry.From);

            var old = unlisted
                .Where(row => row.Lot == entry.Lot && row.Device == entry.Device)
                .Where(row => !unlisted.Exists(other => IsBetween(other, row)))
                .Where(row => IsCovered(row, edits) || !edits.Exists(other => IsBetween(other.After, row)))
                .MinBy(row => (row.From - entry.From).Duration());
            if (edit.Before is not null || old is null)
            {
                return edit;
            }

            unlisted.Remove(old);
            return new(old, entry with { Id = old.Id });
        }

        return edits.ConvertAll(Moved);
    }

    // A table that begins after an entry says nothing of it.
    private static bool IsCovered(LotRow row, List<LotEdit> edits) => edits.Exists(edit => edit.After.From <= row.From);

    private LotEdit EditOf(LotNote note)
    {
        var from = StoredTime.Of(note.From);
        var before = stored.Find(row => row.From == from && row.Device == note.Device);
        var after = before switch
        {
            null => new(
                StableId.Of($"{Guid.NewGuid()}"),
                assay.Name.Pathway,
                assay.Name.Test,
                note.Lot,
                from,
                note.Device,
                note.By,
                now
            ),
            _ when before.Lot == note.Lot => before,
            _ => before with { Lot = note.Lot, By = note.By, At = now },
        };
        return new(before, after);
    }
}
