using DxDecision.Core;
using DxDecision.Core.Assessments;
using DxDecision.Storage.Model;
using DxDecision.Storage.Model.Packing;

namespace DxDecision.Storage.Batches;

/// <summary>Numbers and packs an assessment, if it differs from its episode's latest revision.</summary>
/// <param name="lost">See <see cref="BatchChanges.LostRevisions"/>.</param>
internal sealed class Reviser(AssessmentPacker packer, HashSet<string> lost, DateTimeOffset now)
{
    /// <param name="stored">Null for an episode that is new.</param>
    public FreshEpisode Assessed(AssessedEpisode episode, EpisodeRow? stored)
    {
        var (hash, number, revision) = Revise(episode.Assessment, stored, () => RevisionRow.FactsOf(episode.Used));
        var row = EpisodeRow.Of(episode, hash, number, now);
        row = stored is null ? row : row.After(stored);
        return new(row, revision, [.. ResultRow.Of(episode)], [.. episode.Used], episode.ChangesAt)
        {
            IsOverdue = episode.Assessment.NextTests.Any(next => next.Overdue),
        };
    }

    /// <summary>A stored episode that keeps its facts and results, and is only worded anew.</summary>
    public FreshEpisode Reworded(EpisodeRow stored, Assessment assessment, string facts, List<ResultRow> results)
    {
        var (hash, number, revision) = Revise(assessment with { Revision = 1 }, stored, () => facts);
        var row = stored with { Hash = hash, Revision = number, Decision = assessment.Decision, AssessedAt = now };
        return new(row, revision, results, Used: [], ChangesAt: null);
    }

    /// <summary>
    /// The stored revision lacks only what an earlier release did not describe. That is no news for subscribers, so it
    /// stands until something else changes.
    /// </summary>
    public static bool IsUndescribed(EpisodeRow stored, Assessment assessment) =>
        stored.Hash == StableId.OfUtf8(DxJson.WriteUtf8(assessment.Undescribed()));

    // The hash is that of the assessment as revision 1.
    private (string Hash, int Number, RevisionRow? Revision) Revise(
        Assessment assessment,
        EpisodeRow? stored,
        Func<string> facts
    )
    {
        var json = DxJson.WriteUtf8(assessment);
        var hash = StableId.OfUtf8(json);

        if (
            stored is { IsWithdrawn: false }
            && stored.Hash != hash
            && !lost.Contains(assessment.Id)
            && IsUndescribed(stored, assessment)
        )
        {
            return (stored.Hash, stored.Revision, null);
        }

        var isRevised = stored is null || stored.IsWithdrawn || stored.Hash != hash;
        var number = (stored?.Revision ?? 0) + (isRevised ? 1 : 0);
        if (!isRevised && !lost.Contains(assessment.Id))
        {
            return (hash, number, null);
        }

        var numbered = number == assessment.Revision ? json : DxJson.WriteUtf8(assessment with { Revision = number });
        var content = packer.Pack(assessment.Id, assessment.PathwayVersion, numbered);
        return (hash, number, new(assessment.Id, number, assessment.PathwayVersion, now, content, facts()));
    }
}
