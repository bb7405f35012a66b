using DxDecision.Core.Facts;
using DxDecision.Storage.Model;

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
    public bool IsOverdue { get; init; }

    /// <summary>Whether it speaks of the same stretch of the same pathway as a stored episode.</summary>
    public bool Overlaps(EpisodeRow other) =>
        Row.Pathway == other.Pathway && Row.Start <= other.End && other.Start <= Row.End;
}
