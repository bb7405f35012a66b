using DxDecision.Core.Facts;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Removal;

/// <summary>Takes some people out of the stored versions and their links.</summary>
internal sealed class FactErasure(PatientIdentity identity)
{
    private readonly HashSet<string> erased = [.. identity.Ever];

    /// <summary>
    /// The keys of other people's resources whose earlier versions name these people, as after a merge was undone.
    /// No index leads to them, so look for them before the gate is taken.
    /// </summary>
    public async Task<List<string>> FindFormerMentionsAsync(DxContext db, CancellationToken cancel)
    {
        // A Patient is in no set and names no device, which rules out most results.
        var superseded = db.Versions.Where(row =>
            !row.Traits.HasFlag(VersionTraits.Current)
            && row.Patient != null
            && row.SetKey == null
            && row.DeviceKey == null
        );
        return await superseded
            .AsAsyncEnumerable()
            .Where(row => !IsTheirs(row) && Population.LinksOf(row.ToVersion()).Any(NamesThem))
            .Select(row => row.Key)
            .ToListAsync(cancel);
    }

    /// <summary>
    /// Gives the number of their resources. One that is or was someone else's too keeps its order of versions.
    /// </summary>
    /// <param name="formerMentions">See <see cref="FindFormerMentionsAsync"/>.</param>
    public async Task<int> RemoveAsync(Transaction transaction, List<string> formerMentions)
    {
        var db = transaction.Db;
        var cancel = transaction.Cancel;
        var ids = identity.Ever;
        var ownKeys = await db
            .Versions.Where(row => ids.Contains(row.Patient!))
            .Select(row => row.Key)
            .Distinct()
            .ToListAsync(cancel);
        var keys = ownKeys.Union(formerMentions).ToList();
        var versions = await db.Versions.Where(row => keys.Contains(row.Key)).ToListAsync(cancel);
        var shared = versions
            .Where(row => row.Patient is not null && !IsTheirs(row))
            .Select(row => row.Key)
            .ToHashSet();
        var whole = ownKeys.Except(shared).ToList();

        await db.Links.Where(link => ids.Contains(link.ToPatient)).ExecuteDeleteAsync(cancel);
        await db.Versions.Where(row => whole.Contains(row.Key)).ExecuteDeleteAsync(cancel);
        await db.Loaded.Where(row => whole.Contains(row.Key)).ExecuteDeleteAsync(cancel);
        await db.Uncounted.Where(row => whole.Contains(row.Key)).ExecuteDeleteAsync(cancel);
        var rewritten = versions.Where(row => shared.Contains(row.Key)).Select(WithoutThem).OfType<VersionRow>();
        transaction.Write(rewritten, OnConflict.Replace);
        return ownKeys.Count;
    }

    private bool IsTheirs(VersionRow row) => row.Patient is not null && erased.Contains(row.Patient);

    private bool NamesThem(PatientLink link) => erased.Contains(link.From) || erased.Contains(link.To);

    // The id of a merge from HL7 v2 is made of both patients' ids.
    private bool IsMergeWithThem(ResourceVersion version) =>
        version.Type == "Patient" && version.Id.Split('+') is { Length: > 1 } pair && pair.Any(erased.Contains);

    // Null for a row that stays as it is.
    private VersionRow? WithoutThem(VersionRow row)
    {
        var stored = row.ToVersion();
        if (stored.IsDamaged)
        {
            // Its place among the versions is lost, so it stays damaged until its resource is sent again.
            return IsTheirs(row) ? row with { Patient = null, SetKey = null, DeviceKey = null, Content = [] } : null;
        }

        var version = IsMergeWithThem(stored) ? stored with { Id = stored.Key } : stored;
        if (IsTheirs(row))
        {
            version = version with { Patient = null, Facts = [], IsDormant = false };
        }
        else if (!row.IsCurrent && Population.LinksOf(version).Any(NamesThem))
        {
            version = version with { Facts = [.. version.Facts.Select(WithoutLinksToThem)] };
        }

        return ReferenceEquals(version, stored) ? null : VersionRow.Of(version, row.IsCurrent, row.HasOriginal);
    }

    private Fact WithoutLinksToThem(Fact fact) =>
        fact is PatientFact patient
            ? patient with
            {
                Links = [.. patient.Links.Where(link => !NamesThem(link))],
            }
            : fact;
}
