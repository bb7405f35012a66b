using DxDecision.Core;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using DxDecision.Storage.Model.Packing;

namespace DxDecision.Storage.Batches;

/// <summary>
/// An episode that rested on a fact which is now damaged waits for it. Assessed without that fact, it might vanish, or
/// drop its advice to treat.
/// </summary>
internal sealed class WaitingEpisodes(Transaction transaction, Reviser reviser, ILookup<string, ResultRow> results)
{
    /// <summary>Puts those of a person's stored episodes that wait in place of the fresh ones.</summary>
    /// <param name="stored">Those that stand, of the active pathways.</param>
    public async Task KeepAsync(PatientRecord record, List<EpisodeRow> stored, List<FreshEpisode> fresh)
    {
        var db = transaction.Db;
        var revisions = await db.Ask<RevisionRow>(nameof(RevisionRow.EpisodeId), stored.Select(row => row.Id))
            .RowsAsync(transaction.Cancel);
        var packer = await AssessmentPacker.ForAsync(db, stored.Select(row => row.PathwayVersion), transaction.Cancel);
        foreach (var episode in stored)
        {
            var latest = revisions.Find(row => row.EpisodeId == episode.Id && row.Revision == episode.Revision);
            if (
                latest is null
                || !latest.Keys().Any(record.Damaged.Contains)
                || db.Read(latest, packer) is not { } json
            )
            {
                continue;
            }

            var heirs = fresh.FindAll(heir => heir.Overlaps(episode));
            var withNews = heirs.FindAll(heir => BringsNews(heir, episode, latest));
            if (withNews.Count > 0 && episode.Decision != Decision.Treat)
            {
                continue;
            }

            fresh.RemoveAll(heir => heir.Row.Id == episode.Id || (heirs.Contains(heir) && !withNews.Contains(heir)));
            var waiting = DamagedRecord.Waiting(DxJson.Read<Assessment>(json));
            fresh.Add(reviser.Reworded(episode, waiting, latest.Facts, [.. results[episode.Id]]));
        }
    }

    private static bool BringsNews(FreshEpisode heir, EpisodeRow episode, RevisionRow latest)
    {
        var comesToTreat = heir.Row.Decision == Decision.Treat && episode.Decision != Decision.Treat;
        var used = heir.Used.Select(origin => RevisionRow.NameOf(origin.Key, origin.Arrival));
        return comesToTreat || used.Except(latest.Versions()).Any();
    }
}
