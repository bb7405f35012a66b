using DxDecision.Core.Facts;
using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;
using DxDecision.Service.Editor;

namespace DxDecision.Service.Tests;

/// <summary>What the editor puts into a file, and how it shows a change.</summary>
public class PathwayDraftTests
{
    private const string Flow = "  - { id: a, title: 😀, codes: [loinc|48065-7, loinc|48066-5], unit: 'ng{FEU}/mL' }";
    private const string Block =
        "  - codes:\n      - loinc|48065-7\n      - loinc|48066-5 # DDU\n    id: a\n    unit: "
        + "ng{FEU}/mL\n    factors:\n      U/L: 3";

    private static Draft DraftOf(string entry, string code, string unit = null, string reason = null)
    {
        var file = PathwayFile.Read($"id: list\nassays:\n{entry}").Definition;
        return Mapping.Of(code, unit, reason).DraftFor(new(file, file.Assays[0]));
    }

    private static AssayDefinition AssayOf(string text)
    {
        var file = PathwayFile.Read(text);
        Assert.Empty(file.Errors);
        return file.Definition.Assays[0];
    }

    [Theory]
    [InlineData(Flow)]
    [InlineData(Block)]
    [InlineData("  - id: a\n    codes: loinc|48065-7")]
    public void A_code_is_added_last_whatever_the_layout(string entry)
    {
        const string Awkward = "L|D\"] #: \\x";
        var draft = DraftOf(entry, Awkward);
        Assert.Equal(Awkward, $"{AssayOf(draft.Text).Reader.Codes.Codes[^1]}");
        Assert.Contains("L|D", draft.Text.Split('\n')[draft.AdviceLine.Value - 1], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("48065-7", null, Reasons.UnitMissing)]
    [InlineData("48065-7", "mg/L", Reasons.UnitContradictory)]
    [InlineData("48065-7", "nmol/L", Reasons.UnitMismatch)]
    [InlineData("48066-5", "ng/mL", Reasons.UnitMismatch)]
    public void The_line_for_a_unit_is_a_mistake_until_it_is_filled_in(string loinc, string unit, string reason)
    {
        foreach (var entry in new[] { Flow, Block })
        {
            var draft = DraftOf(entry, $"loinc|{loinc}", unit, reason);
            Assert.Equal(draft.AdviceLine, Assert.Single(PathwayFile.Read(draft.Text).Errors).Line);
        }
    }

    [Theory]
    [InlineData("48065-7", null, null, Reasons.UnitMissing, "UNIT", "ug/mL", 5000)]
    [InlineData("48065-7", "mg/L", "ng/mL", Reasons.UnitContradictory, "CHOICE", "unit", 5000)]
    [InlineData("48065-7", "nmol/L", null, Reasons.UnitMismatch, "FACTOR", "180", 900)]
    [InlineData("48066-5", "ng/mL", null, Reasons.UnitMismatch, "FACTOR", "2", 10)]
    public void The_result_counts_once_the_line_for_its_unit_is_filled_in(
        string loinc,
        string unit,
        string unitCode,
        string reason,
        string blank,
        string filled,
        int expected
    )
    {
        var sent = new Measurement
        {
            Codes = [new(Code.Loinc, loinc)],
            Unit = unit,
            UnitCode = unitCode,
        };
        foreach (var entry in new[] { Flow, Block })
        {
            var draft = DraftOf(entry, $"loinc|{loinc}", unit, reason);
            var units = AssayOf(draft.Text.Replace(blank, filled, StringComparison.Ordinal)).Reader.Units;
            Assert.Equal(expected, units.Convert(sent, NumberRange.Exactly(5)).Amount?.Exact);
        }
    }

    [Fact]
    public void What_an_assay_has_already_is_not_added_again() =>
        Assert.EndsWith(
            $"{Block}\n",
            DraftOf(Block, "loinc|48065-7", "U/L", Reasons.UnitMismatch).Text,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("a b c", "a b c", "")]
    [InlineData("a b c d e", "a x c e f", "-2b +2x -4d +5f")]
    [InlineData("a a", "a a a", "+3a")]
    public void Only_the_lines_that_differ_are_shown(string before, string after, string expected)
    {
        var changes = LineDiff.Between(before.Replace(' ', '\n'), after.Replace(' ', '\n'));
        Assert.Equal(
            expected,
            string.Join(' ', changes.Select(line => $"{(line.IsAdded ? '+' : '-')}{line.Number}{line.Text}"))
        );
    }
}
