using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using static DxDecision.Testing.Charts;
using static DxDecision.Testing.Make;

namespace DxDecision.Core.Tests.Assessments;

/// <summary>Decisions on ordinary charts under the starter pathway for strep throat.</summary>
public class StrepTests
{
    private static Feed StrepFeed => new(Starter("strep-pharyngitis"));

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    [InlineData(-0.01)]
    public void A_positive_culture_treats_but_the_missed_case_is_still_counted(double day)
    {
        var episode = Assert.Single(
            StrepFeed.Send(Patient("p", "2018-01-01"), Antigen("negative"), Culture("positive", day)).Episodes
        );
        Assert.Equal(
            (Decision.Treat, Decision.RuleOut, Truth.Diseased),
            (episode.Assessment.Decision, episode.BlindDecision, episode.Truth)
        );
        Assert.StartsWith(
            "The reference standard is positive",
            episode.Explained().Explanation[0],
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("Streptococcus pyogenes, heavy growth", "final", "reference-unreadable")]
    [InlineData("positive", "preliminary", "positive-set-aside")]
    public void A_culture_that_may_be_positive_holds_the_rule_out(string answer, string status, string warning) =>
        StrepFeed.Send(Antigen("negative"), Culture(answer).With("status", status)).IsHeldBy(warning);

    [Fact]
    public void A_culture_that_is_only_awaited_holds_nothing() =>
        Assert.Equal(
            Decision.RuleOut,
            StrepFeed.Send(Antigen("negative"), Result("c", "p", "11268-0").With("status", "registered")).Only.Decision
        );
}
