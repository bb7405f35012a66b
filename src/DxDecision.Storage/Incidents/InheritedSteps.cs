using DxDecision.Core.Incidents;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Model;

namespace DxDecision.Storage.Incidents;

/// <summary>
/// Finds the entries that take over what was recorded under an id that has gone, as when two patients are merged.
/// </summary>
internal static class InheritedSteps
{
    /// <summary>The steps by the id of the entry that takes them over, and those that none does.</summary>
    public static async Task<(ILookup<string, RecallStep> Inherited, List<LeftEntry> Left)> FindAsync(
        DxContext db,
        List<RecallEntry> entries,
        IEnumerable<RecallRow> recorded,
        CancellationToken cancel
    )
    {
        var listed = entries.Select(entry => entry.Entry).ToHashSet();
        var byPatient = entries.ToLookup(entry => entry.Patient);
        List<(string Entry, RecallStep Step)> inherited = [];
        List<LeftEntry> left = [];
        foreach (var orphans in recorded.Where(row => !listed.Contains(row.Entry)).Chunk(1_000))
        {
            var cohort = await Cohort.FindAsync(db, orphans.Select(row => row.Patient), cancel);
            foreach (var orphan in orphans)
            {
                var steps = db.Read(orphan);
                var heirs = Heirs([.. byPatient[cohort.Index.Resolve(orphan.Patient)]], steps[^1].Seen);
                inherited.AddRange(heirs.SelectMany(_ => steps, (heir, step) => (heir.Entry, step)));
                if (heirs.Count == 0)
                {
                    left.Add(new(orphan.Entry, cohort.Index.Resolve(orphan.Patient), steps));
                }
            }
        }

        return (inherited.OrderBy(item => item.Step.At).ToLookup(item => item.Entry, item => item.Step), left);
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
