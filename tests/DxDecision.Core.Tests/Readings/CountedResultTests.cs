using System.Text.Json.Nodes;
using DxDecision.Core.Facts;
using static DxDecision.Testing.Make;

namespace DxDecision.Core.Tests.Readings;

/// <summary>Whether a result with a readable value counts.</summary>
public class CountedResultTests
{
    [Theory]
    [InlineData("final ", "620 ng/mL")]
    [InlineData("Amended", "620 ng/mL")]
    [InlineData("preliminary", "status-not-final")]
    [InlineData("", "status-not-final")]
    public void Only_a_final_status_counts(string status, string expected) =>
        Assert.Equal(expected, new Feed().Send(Marker("o", "p", 620).With("status", status)).Verdict);

    [Fact]
    public void Two_components_that_disagree_are_not_counted()
    {
        var panel = Result("panel", "p", "1-8")
            .With("component", new JsonArray(Marker(null, "p", 3000), Marker(null, "p", 30)));
        Assert.Equal("value-ambiguous", new Feed().Send(panel).Verdict);
    }
}
