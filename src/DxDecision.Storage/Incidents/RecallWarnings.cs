using DxDecision.Core.Assessments;
using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Incidents;

/// <summary>Finds the assessments that carry <c>assay-drift</c>: those that are on a recall list, and not settled.</summary>
internal sealed class RecallWarnings(ILookup<string, (string Test, Incident Incident)> byAssessment)
{
    private static RecallWarnings None { get; } = new(Array.Empty<(string, Incident)>().ToLookup(_ => ""));

    public static async Task<RecallWarnings> ReadAsync(
        DxContext db,
        PathwayCatalog catalog,
        List<string> assessments,
        CancellationToken cancel
    )
    {
        if (assessments.Count == 0 || !await db.Incidents.AnyAsync(row => row.CastsDoubt, cancel))
        {
            return None;
        }

        var pathways = (await catalog.CurrentAsync(db, cancel)).Set;
        var incidents = await IncidentStore.DoubtingAsync(
            db,
            pathways,
            assay => assay.Listings.Any(listing => listing.File is Pathway),
            cancel
        );
        var byName = (
            from incident in incidents
            from listing in incident.AssayIn(pathways)?.Listings ?? []
            where listing.File is Pathway
            select (Listing: listing, Incident: incident, incident.Doubts)
        ).ToLookup(own => own.Listing.Name);
        if (byName.Count == 0)
        {
            return None;
        }

        var results = db.Results.Where(row => assessments.Contains(row.EpisodeId));
        var listed = (
            from episode in (await DoubtedResults.WithEpisodes(db, results).ToListAsync(cancel)).GroupBy(own =>
                (own.Result.EpisodeId, own.Result.Pathway, own.Result.Test)
            )
            from own in byName[new(episode.Key.Pathway, episode.Key.Test)]
            let doubted = episode.Where(found => own.Doubts.Any(doubt => doubt.Covers(found.Result))).ToList()
            where doubted.Count > 0
            select (own.Incident, Entry: new RecallEntry(DoubtedResults.RowOf(doubted, own.Listing)))
        ).ToList();

        var ids = listed.ConvertAll(own => own.Entry.Entry);
        var recorded =
            ids.Count == 0
                ? []
                : await db
                    .Recalls.Where(row => ids.Contains(row.Entry))
                    .ToDictionaryAsync(row => (row.IncidentId, row.Entry), cancel);
        bool IsSettled(Incident incident, RecallEntry entry) =>
            recorded.TryGetValue((incident.Id, entry.Entry), out var row)
            && (entry with { Own = db.Read(row) }).IsSettled;

        return new(
            listed
                .Where(own => !IsSettled(own.Incident, own.Entry))
                .ToLookup(own => own.Entry.Entry, own => (own.Entry.Touched.Listing.Assay.Id, own.Incident))
        );
    }

    public bool Concern(string assessment) => byAssessment.Contains(assessment);

    public Assessment On(Assessment assessment) => assessment.Warned(byAssessment[assessment.Id]);
}
