using DxDecision.Core.Facts;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Removal;

/// <summary>Every id and identifier that some people have, or ever had.</summary>
/// <param name="Own">The ids that their facts are under, and those that merges tie to them.</param>
/// <param name="Current">Those, and the identifiers that they alone carry.</param>
/// <param name="Ever">Those, and what only an earlier version gave them, unless it is someone else's by now.</param>
/// <param name="Shared">What they have or had that someone else carries, or has facts under.</param>
internal sealed record PatientIdentity(
    List<string> Own,
    HashSet<string> Current,
    List<string> Ever,
    List<string> Shared
)
{
    public static async Task<PatientIdentity> FindAsync(DxContext db, List<string> own, CancellationToken cancel)
    {
        // From the table, since the version that states a link may be damaged.
        var carried = await db
            .Links.Where(link => own.Contains(link.ToPatient))
            .Select(link => link.FromPatient)
            .ToListAsync(cancel);
        var superseded = await db
            .Versions.Where(row => own.Contains(row.Patient!) && !row.Traits.HasFlag(VersionTraits.Current))
            .ToListAsync(cancel);
        var former = superseded.SelectMany(row => Population.LinksOf(row.ToVersion())).SelectMany(EndsOf);

        List<string> others = [.. carried.Union(former).Except(own)];
        List<string> shared =
        [
            .. await LinkedToOthersAsync(db, [.. own, .. others], own, cancel),
            .. await WithFactsOfOthersAsync(db, others, own, cancel),
        ];
        return new(
            own,
            [.. own, .. carried.Except(shared)],
            [.. own, .. others.Except(shared)],
            [.. shared.Distinct().Order(StringComparer.Ordinal)]
        );
    }

    private static string[] EndsOf(PatientLink link) => [link.From, link.To];

    private static async Task<List<string>> LinkedToOthersAsync(
        DxContext db,
        List<string> ids,
        List<string> own,
        CancellationToken cancel
    )
    {
        var ofOthers = db.Links.Where(link => !own.Contains(link.ToPatient));
        var starts = ofOthers.Select(link => link.FromPatient).Where(id => ids.Contains(id));
        var ends = ofOthers.Select(link => link.ToPatient).Where(id => ids.Contains(id));
        return await starts.Union(ends).ToListAsync(cancel);
    }

    // A version that was later corrected onto these people is theirs.
    private static Task<List<string>> WithFactsOfOthersAsync(
        DxContext db,
        List<string> ids,
        List<string> own,
        CancellationToken cancel
    ) =>
        db
            .Versions.Where(row => ids.Contains(row.Patient!))
            .Where(row =>
                !db.Versions.Any(current =>
                    current.Key == row.Key
                    && current.Traits.HasFlag(VersionTraits.Current)
                    && own.Contains(current.Patient!)
                )
            )
            .Select(row => row.Patient!)
            .Distinct()
            .ToListAsync(cancel);
}
