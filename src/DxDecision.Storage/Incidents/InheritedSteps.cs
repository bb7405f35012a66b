using DxDecision.Core.Incidents;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Model;

namespace DxDecision.Storage.Incidents;

/// <summary>
/// Finds the entries that take over what was recorded under an id that has gone, as when two patients are merged.
/// </summary>
internal static class InheritedSteps
{
    /// <summary>By the id of the entry that takes them over.</summary>
    public static async Task<ILookup<string, RecallStep>> FindAsync(
        DxContext db,
        List<RecallEntry> entries,
        IEnumerable<RecallRow> recorded,
        CancellationToken cancel
    )
    {
        var listed = entries.Select(entry => entry.Entry).ToHashSet();
        var byPatient = entries.ToLookup(entry => entry.Patient);
        List<(string Entry, RecallStep Step)> inherited = [];
        foreach (var orphans in recorded.Where(row => !listed.Contains(row.Entry)).Chunk(1_000))
        {
            var cohort = await Cohort.FindAsync(db, orphans.Select(row => row.Patient), cancel);
            foreach (var orphan in orphans)
            {
                var steps = db.Read(orphan);
                var heirs = Heirs([.. byPatient[cohort.Index.Resolve(orphan.Patient)]], steps[^1].Seen);
                inherited.AddRange(heirs.SelectMany(_ => steps, (heir, step) => (heir.Entry, step)));
            }
        }

        return inherited.OrderBy(item => item.Step.At).ToLookup(item => item.Entry, item => item.Step);
    }

    // Of one person's entries, those with a result that was seen, else with one of its time, which may be its
    // correction.
    private static List<RecallEntry> Heirs(List<RecallEntry> entries, RecallFacts? seen)
    {
        if (seen is null)
        {
            return entries;
        }

        var same = entries.FindAll(entry => entry.Facts.Results.Intersect(seen.Results).Any());
        var times = seen.Results.Select(result => result.Time).ToHashSet();
        return same.Count > 0
            ? same
            : entries.FindAll(entry => entry.Facts.Results.Any(result => times.Contains(result.Time)));
    }
}
