using DxDecision.Core.Facts;
using DxDecision.Storage.Model;
using DxDecision.Storage.Providers;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Batches;

/// <summary>Some patient ids, together with every id that a merge or an identifier ties them to.</summary>
internal sealed record Cohort(IReadOnlyCollection<string> Ids, PatientIndex Index)
{
    private const int PeoplePerPart = 1_000;

    public static async Task<Cohort> FindAsync(DxContext db, IEnumerable<string> seeds, CancellationToken cancel)
    {
        HashSet<string> ids = [.. seeds];
        HashSet<LinkRow> links = [];
        for (var frontier = ids.ToList(); frontier.Count > 0; )
        {
            // An identifier under which nothing was ever sent ties nobody together, however many patients carry it.
            var found = await db
                .Links.Where(link => frontier.Contains(link.FromPatient) || frontier.Contains(link.ToPatient))
                .Where(link =>
                    link.Kind == LinkKind.Merge
                    || db.Versions.Any(version => version.Patient == link.FromPatient)
                    || db.Links.Any(merge => merge.ToPatient == link.FromPatient && merge.Kind == LinkKind.Merge)
                    || db.Links.Any(merge => merge.FromPatient == link.FromPatient && merge.Kind == LinkKind.Merge)
                )
                .ToListAsync(cancel);
            links.UnionWith(found);
            frontier = [.. found.SelectMany(link => new[] { link.FromPatient, link.ToPatient }).Where(ids.Add)];
        }

        return new(ids, new([.. links.Select(link => link.ToLink())]));
    }

    /// <summary>
    /// Finds a cohort and locks it, with whoever may begin or cease to share an identifier among the seeds. A link changes
    /// only under the locks of both its ends, so the cohort is then stable.
    /// </summary>
    public static async Task<Cohort> LockAsync(
        Transaction transaction,
        IReadOnlyCollection<string> seeds,
        long generation
    )
    {
        HashSet<string> locked = [];
        var cohort = await LockAsync(transaction, seeds, generation, locked);
        var outsiders = await SharedIdentifiers.OutsidersAsync(transaction.Db, seeds, cohort.Ids, transaction.Cancel);
        if (outsiders.Count == 0)
        {
            return cohort;
        }

        return await LockAsync(transaction, [.. seeds, .. outsiders.Select(link => link.To)], generation, locked);
    }

    /// <summary>Parts small enough to hold in memory, each person's ids in one part.</summary>
    public IEnumerable<Cohort> Parts() =>
        Ids.GroupBy(Index.Resolve)
            .Chunk(PeoplePerPart)
            .Select(people => this with { Ids = [.. people.SelectMany(ids => ids)] });

    public Task<List<PatientRecord>> LoadAsync(DxContext db, CancellationToken cancel) => LoadAsync(db, [], cancel);

    /// <param name="supposed">Versions to take as current, in place of any stored ones with their keys.</param>
    public async Task<List<PatientRecord>> LoadAsync(
        DxContext db,
        IReadOnlyList<ResourceVersion> supposed,
        CancellationToken cancel
    )
    {
        var ids = Ids.ToList();
        var rows = await db
            .Versions.Where(row =>
                ids.Contains(row.Patient!) && (row.IsCurrent || row.Type == ResourceVersion.ReportType)
            )
            .ToListAsync(cancel);
        List<StandingVersion> current =
        [
            .. rows.FindAll(row => row.IsCurrent).Map(row => new StandingVersion(row.ToVersion(), row.HasOriginal)),
            .. await WithdrawnReportsAsync(db, rows.FindAll(row => !row.IsCurrent), cancel),
        ];
        var replaced = supposed.Select(version => version.Key).ToHashSet();
        current.RemoveAll(entry => replaced.Contains(entry.Version.Key));
        current.AddRange(supposed.Select(version => new StandingVersion(version, HasOriginal: true)));

        var deviceKeys = current.SelectMany(entry => VersionRow.DeviceKeys(entry.Version)).Distinct().ToList();
        var devices =
            deviceKeys.Count == 0
                ? []
                : await db.Versions.Where(row => row.IsCurrent && deviceKeys.Contains(row.Key)).ToListAsync(cancel);
        var links = await LinksAsync(db, current, cancel);
        return [.. Population.Of(current, Index, Population.Devices(devices.Select(row => row.ToVersion())), links)];
    }

    private static async Task<Cohort> LockAsync(
        Transaction transaction,
        IReadOnlyCollection<string> seeds,
        long generation,
        HashSet<string> locked
    )
    {
        while (true)
        {
            var cohort = await FindAsync(transaction.Db, seeds, transaction.Cancel);
            List<PatientRow> more =
            [
                .. cohort
                    .Ids.Where(locked.Add)
                    .Order(StringComparer.Ordinal)
                    .Select(id => new PatientRow(id, generation, null)),
            ];
            if (more.Count == 0)
            {
                return cohort;
            }

            await transaction.WriteAsync(more, OnConflict.Lock);
        }
    }

    // The cohort's own links, and those that show one of its identifiers to be carried outside it too.
    private async Task<List<PatientLink>> LinksAsync(
        DxContext db,
        List<StandingVersion> current,
        CancellationToken cancel
    )
    {
        var carried = current.SelectMany(entry => Population.IdentifiersOf(entry.Version));
        var outsiders = await SharedIdentifiers.OutsidersAsync(db, carried.Concat(Ids), Ids, cancel);
        return [.. current.SelectMany(entry => Population.LinksOf(entry.Version)), .. outsiders];
    }

    // The version that withdraws a report may name no patient, so it is found from the earlier ones.
    private static async Task<List<StandingVersion>> WithdrawnReportsAsync(
        DxContext db,
        List<VersionRow> superseded,
        CancellationToken cancel
    )
    {
        if (superseded.Count == 0)
        {
            return [];
        }

        var keys = superseded.Select(row => row.Key).Distinct().ToList();
        var current = await db.Versions.Where(row => row.IsCurrent && keys.Contains(row.Key)).ToListAsync(cancel);
        var withdrawn = current.Where(row => row.ToVersion().WithdrawsReport).Select(row => row.Key).ToHashSet();
        return
        [
            .. superseded
                .Where(row => withdrawn.Contains(row.Key))
                .Select(row => Population.AsWithdrawnReport(row.ToVersion())),
        ];
    }
}
