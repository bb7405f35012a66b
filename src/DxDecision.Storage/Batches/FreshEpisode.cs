using DxDecision.Core;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Storage.Model;
using DxDecision.Storage.Model.Packing;

namespace DxDecision.Storage.Batches;

/// <summary>
/// An episode that was just assessed, as the rows that stand for it. The assessment itself is let go at once: it is far
/// larger, and a batch may hold a thousand.
/// </summary>
/// <param name="Revision">Null if the stored one still stands.</param>
/// <param name="ChangesAt">When time alone will change it.</param>
internal sealed record FreshEpisode(
    EpisodeRow Row,
    RevisionRow? Revision,
    List<ResultRow> Results,
    List<FactOrigin> Used,
    DateTimeOffset? ChangesAt
)
{
    /// <param name="stored">Null for an episode that is new.</param>
    public static FreshEpisode Of(
        AssessedEpisode episode,
        EpisodeRow? stored,
        AssessmentPacker packer,
        DateTimeOffset now
    )
    {
        // The hash is that of the assessment as revision 1.
        var assessment = episode.Assessment;
        var json = DxJson.WriteUtf8(assessment);
        var hash = StableId.OfUtf8(json);
        var isRevised = stored is null || stored.IsWithdrawn || stored.Hash != hash;
        var number = (stored?.Revision ?? 0) + (isRevised ? 1 : 0);

        RevisionRow NewRevision()
        {
            var numbered =
                number == assessment.Revision ? json : DxJson.WriteUtf8(assessment with { Revision = number });
            var content = packer.Pack(assessment.Id, assessment.PathwayVersion, numbered);
            var facts = string.Join(' ', episode.Used.Select(origin => $"{origin.Key}/{origin.Arrival}"));
            return new(assessment.Id, number, assessment.PathwayVersion, now, content, facts);
        }

        return new(
            EpisodeRow.Of(episode, hash, number, now),
            isRevised ? NewRevision() : null,
            [.. ResultRow.Of(episode)],
            [.. episode.Used],
            episode.ChangesAt
        );
    }
}
