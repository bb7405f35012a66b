using System.Runtime.CompilerServices;
using DxDecision.Core.Facts;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Queries;

/// <summary>Walks every person in the store once, a page at a time.</summary>
public static class Census
{
    private const int PageSize = 1_000;

    /// <summary>Shows each person to a reader, and tells after each page what share of them is done.</summary>
    /// <param name="db">Should be a snapshot, or a merge during the walk may show someone twice.</param>
    public static async Task VisitAsync(
        DxContext db,
        Action<PatientRecord> read,
        Func<double, Task> progress,
        CancellationToken cancel
    )
    {
        var all = await db.Patients.CountAsync(cancel);
        var done = 0;
        await foreach (var cohort in CohortsAsync(db, cancel))
        {
            (await cohort.LoadAsync(db, cancel)).ForEach(read);
            done += cohort.Ids.Count;
            await progress(Math.Min(1, done / (double)all));
        }
    }

    internal static async IAsyncEnumerable<Cohort> CohortsAsync(
        DxContext db,
        [EnumeratorCancellation] CancellationToken cancel
    )
    {
        await foreach (var page in PagesAsync(db.Patients.Select(row => row.Id), cancel))
        {
            // A person with several ids belongs to the page that holds the surviving one.
            var cohort = await Cohort.FindAsync(db, page, cancel);
            var own = page.ToHashSet();
            yield return cohort with
            {
                Ids = [.. cohort.Ids.Where(id => own.Contains(cohort.Index.Resolve(id)))],
            };
        }
    }

    internal static async IAsyncEnumerable<List<string>> PagesAsync(
        IQueryable<string> keys,
        [EnumeratorCancellation] CancellationToken cancel
    )
    {
        var last = "";
        while (
            await keys.Where(key => key.CompareTo(last) > 0).OrderBy(key => key).Take(PageSize).ToListAsync(cancel)
                is { Count: > 0 } page
        )
        {
            yield return page;
            last = page[^1];
        }
    }
}
