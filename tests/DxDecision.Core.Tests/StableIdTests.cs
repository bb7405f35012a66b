namespace DxDecision.Core.Tests;

public class StableIdTests
{
    // The first half of the SHA-256 of "2:ab0:1:é". Stored keys depend on it.
    [Fact]
    public void The_derivation_never_changes() =>
        Assert.Equal("11c28217ba575a7beb2990599ecd703d", StableId.Of("ab", null, "é"));

    [Theory]
    [InlineData("")]
    [InlineData("{\"a\":1}")]
    [InlineData("é 😀")]
    public void A_text_has_the_same_id_as_bytes(string text) =>
        Assert.Equal(StableId.Of(text), StableId.OfUtf8(System.Text.Encoding.UTF8.GetBytes(text)));
}
