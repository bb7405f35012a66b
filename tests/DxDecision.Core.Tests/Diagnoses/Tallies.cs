using DxDecision.Core.Accuracy;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Tests.Diagnoses;

/// <summary>What the verified episodes of a feed add up to.</summary>
internal static class Tallies
{
    public static IEnumerable<Truth> Truths(Feed feed) => feed.Episodes.Select(episode => episode.Truth);

    public static Counts Tally(Feed feed, string test) =>
        Counts.Sum(
            feed.Episodes.SelectMany(episode => episode.Results)
                .Where(result => result.IsTallied && result.Test == test)
                .Select(result => Counts.Of(result.Result, result.Truth))
        );
}
