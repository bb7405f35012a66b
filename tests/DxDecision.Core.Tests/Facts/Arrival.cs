using System.Text.Json.Nodes;

namespace DxDecision.Core.Tests.Facts;

internal static class Arrival
{
    /// <summary>Asserts the verdict whichever of two resources arrives first.</summary>
    public static void EitherOrder(string expected, JsonObject one, JsonObject other)
    {
        Assert.Equal(expected, new Feed().Send(one, other).Verdict);
        Assert.Equal(expected, new Feed().Send(other, one).Verdict);
    }
}
