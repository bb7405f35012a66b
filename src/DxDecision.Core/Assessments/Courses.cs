using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>What was done after the advice to rule out. The numbers are stored.</summary>
public enum Course
{
    NeverRuledOut = 0,
    RuledOut = 1,

    /// <summary>The results at some time ruled the disease out, and another test was taken after they were known.</summary>
    TestedAnyway = 2,
}

internal static class Courses
{
    // A rule-out that first comes after this many draws is judged with the last of them.
    private const int MostSteps = 10;

    /// <param name="blind">It must not know the outcome, or no missed case would ever have been ruled out.</param>
    public static Course Of(Calculation blind)
    {
        var results = blind.Results;
        var times = results.Select(result => result.Fact.When.Start).Distinct().ToList();
        foreach (var time in times.SkipLast(1).Take(MostSteps))
        {
            var known = results.Where(result => result.Fact.When.Start <= time).ToList();
            if (IsTestedAfter(known, blind) && blind.WithResults(known).Decision == Decision.RuleOut)
            {
                return Course.TestedAnyway;
            }
        }

        if (blind.Decision != Decision.RuleOut)
        {
            return Course.NeverRuledOut;
        }

        return IsTestedAfter(results, blind) ? Course.TestedAnyway : Course.RuledOut;
    }

    // A sample that was taken before the others were reported was not taken against their advice.
    private static bool IsTestedAfter(IReadOnlyList<EpisodeResult> known, Calculation blind)
    {
        var episode = blind.Context.Episode;
        var advised = known.Max(result => new[] { result.Fact.Issued, result.Fact.When.End }.Max());
        var references = episode.History.Mentions.Select(mention => mention.Fact).OfType<ObservationFact>();
        return episode
            .Results.Select(result => result.Fact)
            .Concat(references)
            .Any(later => later.When.Start > advised && later.When.Start <= episode.End);
    }
}
