using DxDecision.Core.Facts;
using DxDecision.Storage.Model;

namespace DxDecision.Storage.Batches;

/// <summary>Some patient ids, together with every id that a merge or an identifier ties them to.</summary>
internal sealed record Cohort(IReadOnlyCollection<string> Ids, IReadOnlyCollection<PatientLink> Links)
{
    public const int PeoplePerPart = 1_000;

    // An identifier under which nothing was ever sent ties nobody together, however many patients carry it.
    // Each subquery gives one value, which leaves the planner no choice but to probe an index.
    private static readonly string TiesPeople = $"""
        kind = 'Merge'
        OR (SELECT 1 FROM versions WHERE patient = found.from_patient AND {VersionRow.Awake} LIMIT 1) = 1
        OR (SELECT 1 FROM links WHERE to_patient = found.from_patient AND kind = 'Merge' LIMIT 1) = 1
        OR (SELECT 1 FROM links WHERE from_patient = found.from_patient AND kind = 'Merge' LIMIT 1) = 1
        """;

    public PatientIndex Index { get; } = new(Links);

    public static async Task<Cohort> FindAsync(DxContext db, IEnumerable<string> seeds, CancellationToken cancel)
    {
        HashSet<string> ids = [.. seeds];
        HashSet<PatientLink> links = [];
        List<string> frontier = [.. ids];
        while (frontier.Count > 0)
        {
            var outgoing = db.Ask<LinkRow>(nameof(LinkRow.FromPatient), frontier, TiesPeople);
            var incoming = db.Ask<LinkRow>(nameof(LinkRow.ToPatient), frontier, TiesPeople);
            List<LinkRow> found = [.. await outgoing.RowsAsync(cancel), .. await incoming.RowsAsync(cancel)];
            links.UnionWith(found.Select(link => link.ToLink()));

            frontier =
            [
                .. found
                    .SelectMany(link => new[] { link.FromPatient, link.ToPatient })
                    .Where(id => !ids.Contains(id))
                    .Distinct(),
            ];
            ids.UnionWith(frontier);
        }

        return new(ids, links);
    }

    /// <summary>Parts small enough to hold in memory, each person's ids in one part.</summary>
    public IEnumerable<Cohort> Parts() =>
        Ids.GroupBy(Index.Resolve)
            .Chunk(PeoplePerPart)
            .Select(people => this with { Ids = [.. people.SelectMany(ids => ids)] });

    /// <summary>Everybody's whole record.</summary>
    public Task<List<PatientRecord>> LoadAsync(DxContext db, CancellationToken cancel) => LoadAsync(db, [], cancel);

    /// <param name="supposed">Versions to take as current, in place of any stored ones with their keys.</param>
    public async Task<List<PatientRecord>> LoadAsync(
        DxContext db,
        IReadOnlyList<ResourceVersion> supposed,
        CancellationToken cancel
    )
    {
        var rows = await db.Ask<VersionRow>(nameof(VersionRow.Patient), Ids, RecordLoader.Relevant).RowsAsync(cancel);
        var replaced = supposed.Select(version => version.Key).ToHashSet();
        rows.RemoveAll(row => replaced.Contains(row.Key));

        List<RecordVersion> current =
        [
            .. rows.FindAll(row => row.IsCurrent).Map(row => new RecordVersion(db.Read(row), row.HasOriginal)),
            .. supposed.Select(version => new RecordVersion(version, HasOriginal: true)),
        ];
        var superseded = rows.FindAll(row => !row.IsCurrent);
        return await RecordLoader.LoadAsync(db, this, current, superseded, SharedIdentifiers.Carriers(db), cancel);
    }

    /// <summary>The part that some ids are in. They need not be in it already.</summary>
    public Cohort Around(IReadOnlyCollection<string> seeds)
    {
        var linksOf = Links
            .SelectMany(link => new[] { link.From, link.To }, (link, id) => (link, id))
            .ToLookup(end => end.id, end => end.link);
        HashSet<string> ids = [];
        HashSet<PatientLink> links = [];
        var pending = new Stack<string>(seeds);
        while (pending.TryPop(out var id))
        {
            if (!ids.Add(id))
            {
                continue;
            }

            foreach (var link in linksOf[id])
            {
                links.Add(link);
                pending.Push(link.From);
                pending.Push(link.To);
            }
        }

        return new(ids, links);
    }
}
