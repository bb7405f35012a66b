namespace DxDecision.Core.Tests;

public class StableIdTests
{
    // The first half of the SHA-256 of "2:ab0:1:é". Stored keys depend on it.
    [Fact]
    public void The_derivation_never_changes() =>
        Assert.Equal("11c28217ba575a7beb2990599ecd703d", StableId.Of("ab", null, "é"));
}
