using DxDecision.Core.PathwayFiles;

namespace DxDecision.Core.Tests;

public class FileSlipTests
{
    private static string List(string entry) =>
        $"id: own\nassays:\n  - {{ id: a, codes: ['|A'] }}\n  - {entry}\n  - {{ id: c, codes: ['|C'] }}\n";

    [Theory]
    [InlineData("ng/mll", "ng/mL")]
    [InlineData("mmmol/L", "mmol/L")]
    [InlineData("mmlo/L", "mmol/L")]
    [InlineData("mg/ddL", "mg/dL")]
    public void A_misspelt_unit_is_named_at_its_line_but_a_stored_file_still_opens(string unit, string meant)
    {
        var text = List($"{{ id: b, codes: ['|B'], unit: {unit} }}");
        var error = Assert.Single(PathwayFile.Check(text).Errors);

        Assert.Equal(4, error.Line);
        Assert.Contains($"Did you mean `{meant}`?", error.Message, StringComparison.Ordinal);
        Assert.Empty(PathwayFile.Prove(text).Errors);
    }

    [Theory]
    [InlineData("GPL/mL")]
    [InlineData("AU/mL")]
    [InlineData("S/CO")]
    [InlineData("copies/mL")]
    [InlineData("titer")]
    [InlineData("ng/mll, factors: { ng/mll: 1 }")]
    public void A_labs_own_unit_passes(string unit) =>
        Assert.Empty(PathwayFile.Check(List($"{{ id: b, codes: ['|B'], unit: {unit} }}")).Errors);

    [Theory]
    [InlineData("{ id: b, codes: ['|B']", "`{`")]
    [InlineData("{ id: b, codes: ['|B'], title: 'a } b', cutoff: { from: 5 }", "`{`")]
    [InlineData("{ id: b, codes: ['|B' }", "`[`")]
    public void A_bracket_that_is_never_closed_is_named_at_its_line(string entry, string mark)
    {
        var error = Assert.Single(PathwayFile.Check(List(entry)).Errors);

        Assert.Equal(4, error.Line);
        Assert.Contains($"the {mark} on this line is never closed", error.Message, StringComparison.Ordinal);
    }
}
