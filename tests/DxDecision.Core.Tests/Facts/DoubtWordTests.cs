using DxDecision.Core.Facts;

namespace DxDecision.Core.Tests.Facts;

public class DoubtWordTests
{
    [Theory]
    [InlineData("Specimen CLOTTED")]
    [InlineData("Grossly hemolyzed; interpret with caution")]
    [InlineData("Quantity not sufficient")]
    [InlineData("QNS")]
    [InlineData("Please ignore this result")]
    [InlineData("Result belongs to another patient")]
    [InlineData("Small clot found in tube")]
    [InlineData("Not enough sample")]
    [InlineData("Sample not suitable for analysis")]
    [InlineData("Hemolysis: Yes  Icterus: No")]
    [InlineData("Tube under-filled")]
    [InlineData("Mislabelled specimen. Please re-collect.")]
    [InlineData("Please disregard this result")]
    [InlineData("Not haemolysed, but clotted")]
    [InlineData("Not lipaemic, clotted")]
    [InlineData("Clotted - no result available")]
    [InlineData("Clotted, not processed")]
    [InlineData("Fasting: no\nHaemolysed")]
    [InlineData("Haemolysis index exceeds the limit")]
    [InlineData("Haemolysis: 3+")]
    [InlineData("Result not reliable because the sample clotted")]
    public void A_word_of_doubt_is_found(string comment) => Assert.NotEmpty(DoubtWords.Usual.In(comment));

    [Theory]
    [InlineData("Not haemolysed")]
    [InlineData("Recollected specimen; first sample was clotted.")]
    [InlineData("Redraw received")]
    [InlineData("Hemolysis: No  Icterus: No  Lipemia: No")]
    [InlineData("The sample was not\nhaemolysed.")]
    [InlineData("A negative D-dimer alone is insufficient to exclude PE")]
    [InlineData("Gross hemolysis may interfere with this assay")]
    [InlineData("Sample non-hemolyzed")]
    [InlineData("No visible haemolysis")]
    [InlineData("No evidence of hemolysis.")]
    [InlineData("Specimen is not clotted or haemolysed")]
    [InlineData("No lipaemia, haemolysis or icterus")]
    [InlineData("No lipemia, icterus, or hemolysis")]
    [InlineData("Haemolysis: none")]
    [InlineData("Haemolysis not detected.")]
    [InlineData("Hemolysis index 12")]
    [InlineData("Recollection not required")]
    [InlineData("No need to recollect")]
    [InlineData("Recollected sample. The previous sample was clotted.")]
    [InlineData("Beta haemolysis on blood agar; beta-haemolytic streptococci")]
    [InlineData("No clot seen. A blood clot is unlikely below the cutoff.")]
    [InlineData("Renal insufficiency. Phoned to the ward at 14:05.")]
    public void An_ordinary_comment_has_none(string comment) => Assert.Empty(DoubtWords.Usual.In(comment));

    [Fact]
    public void A_standing_comment_is_passed_over_however_its_lines_break_but_what_is_added_to_it_is_not()
    {
        string[] standing = ["Haemolysed samples may read low."];
        Assert.Empty(DoubtWords.Usual.In("HAEMOLYSED  samples may\nread low", standing));
        Assert.Equal(["haemolysed"], DoubtWords.Usual.In("Haemolysed samples may read low. Haemolysed.", standing));
    }
}
